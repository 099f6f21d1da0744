from matplotlib.figure import Figure

from inputs import Inputs
from paper.figures._flowchart import flowchart


def draw(inputs: Inputs) -> Figure:
    steps = [
        "Draw and score pop_size chromosomes (m, s, τ, n + 1)",
        "Select two parents by rank",
        "Cross them over, with probability p_crossover",
        "Mutate the child, with probability p_mutation",
        "Score it; if it beats the worst member, replace that",
    ]
    return flowchart(steps, "No gain for patience generations,\nor max_generations reached?", 1)

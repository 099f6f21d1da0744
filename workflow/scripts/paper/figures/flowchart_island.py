from matplotlib.figure import Figure

from inputs import Inputs
from paper.figures._flowchart import flowchart


def draw(inputs: Inputs) -> Figure:
    steps = [
        "Draw and score pop_size chromosomes (m, s, τ, n + 1)",
        "Divide them among n_islands islands",
        "On each island, in parallel: migration_interval\ngenerations of the basic search",
        "Migrate: each island's worst member gives way\nto the best of another, random island",
    ]
    return flowchart(steps, "No gain for patience migrations,\nor max_migrations reached?", 2)

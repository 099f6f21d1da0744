from matplotlib.figure import Figure

from inputs import Inputs
from paper.figures._panels import three_ways


def draw(inputs: Inputs) -> Figure:
    return three_ways(inputs, "acgh", "aCGH")

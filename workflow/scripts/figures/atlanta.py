from matplotlib.figure import Figure

from figures._panels import three_ways
from inputs import Inputs


def draw(inputs: Inputs) -> Figure:
    return three_ways(inputs, "atlanta", "common trend")

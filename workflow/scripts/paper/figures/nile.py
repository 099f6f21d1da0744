import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from inputs import Inputs
from paper.figures._panels import WIDTH


def draw(inputs: Inputs) -> Figure:
    figure, ax = plt.subplots(figsize=(WIDTH, 2.7))
    inputs.fits("nile")["Nile", "detect, defaults"].result.plot(ax)
    return figure

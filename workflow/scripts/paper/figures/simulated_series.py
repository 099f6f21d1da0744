import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from inputs import Inputs
from paper.figures._panels import WIDTH


def draw(inputs: Inputs) -> Figure:
    result = inputs.fits("simulated")["A", "published, basic"].result
    figure, ax = plt.subplots(figsize=(WIDTH, 2.9))
    result.plot(ax)
    return figure

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from inputs import Inputs
from paper.figures._panels import WIDTH


def draw(inputs: Inputs) -> Figure:
    found = inputs.fits("atlanta")["common trend", "published, island"].result.diagnostics()
    figure, axes = plt.subplots(1, 2, figsize=(WIDTH, 2.5), sharey=True)
    band = 1.96 / np.sqrt(len(found.innovations))
    for ax, name, values in zip(axes, ("ACF", "PACF"), (found.acf, found.pacf), strict=True):
        ax.axhspan(-band, band, alpha=0.15, linewidth=0)
        ax.stem(values.index[1:], values.iloc[1:], basefmt="grey")
        ax.set(xlabel="Lag (years)", ylabel=name, ylim=(-0.35, 0.35), xticks=range(0, 21, 5))
    return figure

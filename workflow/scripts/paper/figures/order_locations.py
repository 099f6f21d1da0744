import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from inputs import Inputs
from paper.figures._panels import WIDTH, locations
from replicates import TWO


def draw(inputs: Inputs) -> Figure:
    figure, axes = plt.subplots(1, 3, figsize=(WIDTH, 2.3), sharex=True, sharey=True)
    panels = inputs.rows("unknown_orders").groupby(["scenario", "search"])
    for ax, ((scenario, search), part) in zip(axes.flat, panels, strict=True):
        locations(ax, part, TWO, fill=True, color="#0072b2")
        ax.set_title(f"{scenario}, {search}", loc="left")
        ax.set(xlabel="Position", ylabel="Per 100 series")
        ax.label_outer()
    return figure

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from inputs import Inputs
from paper.figures._panels import SEARCHES, WIDTH, locations
from replicates import SIX


def draw(inputs: Inputs) -> Figure:
    rows = inputs.rows("six_changepoints")
    figure, axes = plt.subplots(6, 2, figsize=(WIDTH, 8), sharex=True, sharey=True)
    panels = rows.groupby(["scenario", "a", "search"])
    threads = rows["threads"].max()
    for ax, ((scenario, a, search), part) in zip(axes.flat, panels, strict=True):
        one, many = (part[part["mode"] == mode] for mode in ("sequential", "parallel"))
        locations(ax, one, SIX, fill=True, color="#aaaaaa", label="Sequential")
        locations(
            ax, many, SIX, color="#0072b2", linewidth=0.7, label=f"Parallel, n_jobs={threads}"
        )
        times = f"{1000 * one['seconds'].mean():.1f} and {1000 * many['seconds'].mean():.1f} ms"
        ax.set_title(f"{scenario}, {SEARCHES[str(search)].lower()}, a = {a}: {times}", loc="left")
        ax.set(xlabel="Position", ylabel="Per 100 series")
        ax.label_outer()
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return figure

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from inputs import Inputs
from paper.figures._panels import SEARCHES, WIDTH

COLOURS = {"Integer lower": "#0072b2", "Equal": "#bbbbbb", "Binary lower": "#e69f00"}


def draw(inputs: Inputs) -> Figure:
    rows = inputs.rows("lower_bic")
    figure, axes = plt.subplots(1, 2, figsize=(WIDTH, 2.9), sharey=True)
    for ax, (search, title) in zip(axes, SEARCHES.items(), strict=True):
        part = rows[rows["search"] == search]
        shares = part.pivot_table("percent", "scenario", "outcome", sort=False)
        left = np.zeros(len(shares))
        for label, colour in COLOURS.items():
            percent = shares[label].to_numpy()
            bars = ax.barh(shares.index, percent, left=left, color=colour, label=label)
            texts = [f"{value:.0f}" if value >= 5 else "" for value in percent]
            ax.bar_label(
                bars, texts, label_type="center", color="w" if label == "Integer lower" else "k"
            )
            left += percent
        ax.set(title=title, xlabel="Percent of series", xlim=(0, 100))
    axes[0].set_ylabel("Against GA-S-1K")
    axes[0].invert_yaxis()
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    return figure

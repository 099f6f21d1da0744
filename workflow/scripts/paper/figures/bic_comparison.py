import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from inputs import Inputs
from paper.figures._panels import SEARCHES, WIDTH

OUTCOMES = {
    -1: ("Integer lower", "#0072b2"),
    0: ("Equal", "#bbbbbb"),
    1: ("Binary lower", "#e69f00"),
}


def draw(inputs: Inputs) -> Figure:
    rows = inputs.rows("two_changepoints").query("min_dist == 1")
    figure, axes = plt.subplots(1, 2, figsize=(WIDTH, 2.9), sharey=True)
    for ax, (search, title) in zip(axes, SEARCHES.items(), strict=True):
        part = rows[rows["search"] == search]
        scores = part.pivot_table("score", "replicate", "scenario", sort=False)
        excess = scores.drop(columns="GA-S-1K").sub(scores["GA-S-1K"], axis="index")
        signs, left = np.sign(excess.round(6).to_numpy()), np.zeros(excess.shape[1])
        for sign, (label, colour) in OUTCOMES.items():
            percent = 100 * (signs == sign).mean(axis=0)
            bars = ax.barh(excess.columns, percent, left=left, color=colour, label=label)
            texts = [f"{value:.0f}" if value >= 5 else "" for value in percent]
            ax.bar_label(bars, texts, label_type="center", color="w" if sign < 0 else "k")
            left += percent
        ax.set(title=title, xlabel="Percent of series", xlim=(0, 100))
    axes[0].set_ylabel("Against GA-S-1K")
    axes[0].invert_yaxis()
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    return figure

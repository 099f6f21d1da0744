"""Parts that several figures share."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import cpga
from inputs import Inputs

WIDTH = 7.2  # inches
SEARCHES = {"basic": "Basic", "island": "Island"}


def locations(ax: Axes, rows: pd.DataFrame, truth: Sequence[int], **style: Any) -> None:
    """A histogram of the changepoints found, per 100 series."""
    found = np.array(" ".join(rows["changepoints"].dropna()).split(), dtype=int)
    counts, edges = np.histogram(found, np.arange(-5, 1006, 10))
    ax.stairs(100 * counts / len(rows), edges, **style)
    ax.vlines(truth, 0, 100, color="#d55e00", linestyle="--", linewidth=0.5, zorder=0)
    ax.set(xlim=(0, 1000), ylim=(0, 105))


def stacked(results: Mapping[str, cpga.Result]) -> Figure:
    """The fits one above another, under one legend."""
    size = WIDTH, 0.8 + 1.55 * len(results)
    figure, axes = plt.subplots(len(results), figsize=size, sharex=True, sharey=True)
    for ax, (method, result) in zip(axes, results.items(), strict=True):
        result.plot(ax).legend().remove()
        title = f"{method}: {result.settings['criterion']} {result.score:.2f}"
        if "trend" in result.params:
            title += f", trend {result.params['trend']:.4f} (s.e. {result.bse['trend']:.4f})"
        ax.set_title(title, loc="left")
        ax.label_outer()
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=4)
    return figure


def three_ways(inputs: Inputs, group: str, example: str) -> Figure:
    """The published solution, the paper's operators, the refined search, and detect."""
    methods = (
        "published, island",
        "paper's operators, island",
        "refined, island",
        "detect, defaults",
    )
    fits = inputs.fits(group)
    return stacked({name.removesuffix(", island"): fits[example, name].result for name in methods})

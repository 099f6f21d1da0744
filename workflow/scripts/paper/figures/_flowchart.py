"""A column of steps that loops until a question says stop."""

from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure


def flowchart(steps: list[str], question: str, loop_to: int) -> Figure:
    texts = [*steps, question, "Return the best member"]
    figure, ax = plt.subplots(figsize=(5, 0.62 * len(texts)))
    boxes = []
    for i, text in enumerate(texts):
        colour = "#fbe3c4" if text == question else "#d6e9f5" if i >= loop_to else "#eeeeee"
        style = {"boxstyle": "round,pad=0.45", "facecolor": colour, "edgecolor": "#444444"}
        boxes.append(ax.text(0, -i, text, ha="center", va="center", bbox=style))
    arrow = {"arrowstyle": "-|>", "color": "#444444"}
    for i in range(len(steps) + 1):
        ends: dict[str, Any] = {"xycoords": boxes[i + 1], "textcoords": boxes[i]}
        ax.annotate("", (0.5, 1), (0.5, 0), arrowprops=arrow | {"shrinkA": 5, "shrinkB": 4}, **ends)
    last = -len(steps)
    ax.plot([0, 1, 1], [last, last, -loop_to], color="#444444", linewidth=1, zorder=0)
    back: dict[str, Any] = {"xycoords": boxes[loop_to], "textcoords": "data"}
    ax.annotate(
        "", (1, 0.5), (1, -loop_to), arrowprops=arrow | {"shrinkA": 0, "shrinkB": 5}, **back
    )
    ax.text(0.88, last + 0.1, "no")
    ax.text(0.04, last - 0.58, "yes")
    ax.set(xlim=(-1, 1.05), ylim=(last - 1.4, 0.4))
    ax.set_axis_off()
    return figure

import matplotlib.pyplot as plt
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from evaluation import real_series
from inputs import Inputs

COLUMNS = 4


def draw(inputs: Inputs) -> Figure:
    rows = inputs.rows("real", phases=str).query("method == 'analyze'").fillna("")
    labelled = {
        one.name: one for one in real_series.read_labelled(list(inputs.files["files_real"]))
    }
    n_rows = -(-len(rows) // COLUMNS)
    figure, axes = plt.subplots(n_rows, COLUMNS, figsize=(18, 1.9 * n_rows))
    for ax, row in zip(axes.flat, rows.to_dict("records"), strict=False):
        series = labelled[row["series"]]
        ax.plot(series.y, color="0.4", linewidth=0.5)
        for first, last in series.clear + series.turns:
            ax.axvspan(first, last, color="C2", alpha=0.25, linewidth=0)
        for column, style in ("phases", "C0:"), ("changepoints", "C3-"):
            for position in map(int, row[column].split()):
                ax.axvline(series.y.index[position], color=style[:2], linestyle=style[2:])
        verdict = "" if row["acceptable"] else ", not acceptable"
        ax.set_title(
            f"{series.name}: {row['changes']} of at most {series.most}{verdict}", loc="left"
        )
        ax.xaxis.set_major_locator(locator := AutoDateLocator(maxticks=7, minticks=3))
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    return figure

"""A table of models, drawn and typeset."""

from typing import TYPE_CHECKING

import pandas as pd

from cpga._inference.answer import Answer
from cpga._views.plots import BLUE, GREEN, GREY, VERMILION, abscissa, label_values

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STYLES = (VERMILION, "-"), (BLUE, "--"), (GREEN, ":")  # of the best models, in order
LATEX = {mark: rf"\{mark}" for mark in "&%$#_{}"} | {"<": r"\textless{}", ">": r"\textgreater{}"}
LATEX |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}


def _escaped(cell: object) -> str:
    return f"${cell:.1f}$" if isinstance(cell, float) else str(cell).translate(str.maketrans(LATEX))


def latex(table: pd.DataFrame) -> str:
    """pandas would need Jinja2 for this."""
    aligned = "".join("r" if dtype.kind in "if" else "l" for dtype in table.dtypes)
    head, *rows = (
        " & ".join(map(_escaped, row)) + r" \\"
        for row in [list(table.columns), *table.to_numpy(object).tolist()]
    )
    lines = [rf"\begin{{tabular}}{{{aligned}}}", r"\toprule", head, r"\midrule", *rows]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def draw(answers: dict[str, Answer], deltas: pd.Series, figure: "Figure") -> "Figure":
    stored = next(iter(answers.values())).model.stored
    if stored.names:
        raise ValueError("This plot is for one series. For a frame, plot each of the results.")
    upper, lower = figure.subfigures(
        2, squeeze=False, height_ratios=[3.5, 1 + 0.22 * len(answers)]
    ).flat
    above, below = upper.subplots(), lower.subplots()
    x = abscissa(stored.series, above)
    above.plot(x, stored.series.values, color=GREY, linewidth=0.7)
    for (name, answer), (colour, style) in zip(answers.items(), STYLES, strict=False):
        above.plot(x, answer.estimates.fitted, style, color=colour, linewidth=1.8, label=name)
    label_values(stored.series, above)
    above.legend(frameon=False)
    bars = below.barh([str(name) for name in deltas.index], deltas, color=GREY)
    below.bar_label(bars, fmt="%.1f", padding=3)
    below.invert_yaxis()
    below.margins(x=0.08, y=0.02)
    below.set_xlabel("Score above the best")
    return figure

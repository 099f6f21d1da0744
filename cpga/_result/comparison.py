"""Models of one series side by side, as users see them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from cpga._docstrings import documented
from cpga._result.result import Result, answer_of
from cpga._series.times import label_texts
from cpga._views import comparisons, plots

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The result of `compare`.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each model, the best first: its `changepoints`, `n_parameters` with those
        counted, `loglik`, `score`, and `delta`, which is the score less the best.
    results : dict
        Each model's `Result`, in the same order.

    See Also
    --------
    compare : Fit the models.

    Examples
    --------
    >>> import cpga
    >>> y = cpga.ts_sim(300, changepoints=[100], shifts=[4], seed=2)
    >>> cpga.compare(y, {"none": {"max_changepoints": 0}, "shifts": {}}).best.changepoints
    array([100])
    """

    table: pd.DataFrame
    results: dict[str, Result]

    @property
    def best(self) -> Result:
        """The result with the lowest score."""
        return next(iter(self.results.values()))

    def __repr__(self) -> str:
        return labelled_table(self).to_string(float_format="{:.1f}".format)

    def _repr_html_(self) -> str:
        return labelled_table(self).to_html(float_format="{:.1f}".format, border=0)

    def to_latex(self) -> str:
        """Write the table for an article, with the label of the first value after each change.

        Returns
        -------
        str
            A tabular, which needs the package booktabs.
        """
        return comparisons.latex(labelled_table(self).reset_index())

    @documented()
    def plot(self) -> "Figure":
        """Draw the best models' fitted means over the series, and below them every model's delta.

        $returns_figure
        """
        return draw_comparison(self)


def labelled_table(comparison: Comparison) -> pd.DataFrame:
    table = comparison.table.rename(columns={"changepoints": "changes at"})
    answers = map(answer_of, comparison.results.values())
    table["changes at"] = [
        ", ".join(label_texts(answer.series.labels[answer.changepoints])) or "none"
        for answer in answers
    ]
    return table


def draw_comparison(comparison: Comparison, shown: bool = True) -> "Figure":
    answers = {name: answer_of(result) for name, result in comparison.results.items()}
    figure = plots.new_figure(4.5 + 0.22 * len(answers), shown)
    return comparisons.draw(answers, comparison.table["delta"], figure)


def make_comparison(results: dict[str, Result]) -> Comparison:
    ranked = dict(sorted(results.items(), key=lambda item: item[1].score))
    rows = [
        {
            "changepoints": tuple(result.changepoints.tolist()),
            "n_parameters": len(result.params) + len(result.changepoints),
            "loglik": result.loglik,
            "score": result.score,
        }
        for result in ranked.values()
    ]
    table = pd.DataFrame(rows, pd.Index(list(ranked), name="model"))
    return Comparison(table.assign(delta=table["score"] - table["score"].min()), ranked)

"""A result in words and tables, as text and as HTML."""

import html
import textwrap
from typing import TYPE_CHECKING, Any

import pandas as pd

from cpga._objectives.builtin import AR1Objective
from cpga._times import label_texts

if TYPE_CHECKING:
    from cpga._result.result import Result

MOST_ROWS = 60
KINDS = {
    "mean": "changes in mean",
    "trend": "changes in level and slope",
    "variance": "changes in variance",
    "meanvar": "changes in mean and variance",
    "all": "changes in mean, variance and autoregression",
}
Block = str | pd.DataFrame


class Summary(str):
    """Text that a notebook shows as HTML."""

    markup: str

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self.markup


def _number(value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(f"{item:.3f}" for item in value) or "none"
    return f"{value:.5g}" if isinstance(value, float) else str(value)


def _estimates(table: pd.DataFrame) -> dict[str, list[str]]:
    """Columns as text, with each standard error in brackets after its estimate."""
    columns = {}
    for name in table.columns:
        if not name.endswith("_se"):
            columns[name.replace("_", " ")] = [_number(value) for value in table[name]]
        else:
            label, values = columns.popitem()
            pairs = zip(values, table[name], strict=True)
            columns[f"{label} (s.e.)"] = [f"{value} ({error:.3g})" for value, error in pairs]
    return columns


def _joined(left: pd.Series, word: str, right: pd.Series) -> list[str]:
    texts = label_texts(pd.Index(pd.concat([left, right])))
    return [f"{a} {word} {b}" for a, b in zip(texts[: len(left)], texts[len(left) :], strict=True)]


def change_table(result: "Result") -> pd.DataFrame:
    changes, interval = result.changes, result.confint()
    table = {
        "changepoint": changes["changepoint"],
        "between": _joined(changes["before"], "→", changes["after"]),
        "95% interval": _joined(interval["lower"], "to", interval["upper"]),
    }
    if not result._known._series.labels.equals(pd.RangeIndex(result._n)):
        table["last before"] = _joined(interval["lower_label"], "to", interval["upper_label"])
    changes["evidence"] = changes["evidence"].round(1)
    return pd.DataFrame(table | _estimates(changes.iloc[:, 3:]))


def _regime_table(result: "Result") -> pd.DataFrame:
    segments = result.segments
    table = {"regime": _joined(segments["first"], "to", segments["last"]), "n": segments["n"]}
    return pd.DataFrame(table | _estimates(segments.iloc[:, 5:]))


def _model(result: "Result") -> str:
    objective, settings, orders = result._objective, result.settings, result.orders
    if objective is None:
        return "a custom objective" + "".join(f", {name} = {k}" for name, k in orders.items())
    parts = [KINDS[settings.get("change", "mean")]]
    if settings.get("trend") and settings["change"] == "mean":
        parts.append("a common trend")
    if settings.get("period"):
        parts.append(f"seasonal means (period {settings['period']})")
    if objective._exog:
        parts.append(f"{len(objective._exog)} exog column(s)")
    if settings.get("change") != "all":
        p, q = orders["ar"], orders["ma"]
        parts.append(
            f"ARMA({p}, {q}) errors" if q else f"AR({p}) errors" if p else "independent errors"
        )
    return ", ".join(parts)


def _search(result: "Result") -> str:
    settings = result.settings
    parts = [settings["method"], f"min_dist {settings['min_dist']}"]
    if "operators" in settings:
        parts.append(f"{settings['operators']} operators")
    if result.n_generations:
        islands = f" on {settings['n_islands']} islands" if settings.get("n_islands", 1) > 1 else ""
        state = "converged" if result.converged else "not converged"
        parts += [f"population {settings['pop_size']}{islands}", f"seed {settings['seed']}"]
        parts.append(f"{result.n_generations} generations, {state}")
    return ", ".join(parts)


def _blocks(result: "Result") -> list[Block]:
    objective, m = result._objective, len(result.changepoints)
    data = f"{result._n} values"
    criterion = (
        "two-step BIC" if isinstance(objective, AR1Objective) else result.settings.get("criterion")
    )
    if objective is not None:
        missing = int(objective._series.steps[-1]) + 1 - objective._size
        data = f"{objective._size} values" + (f" ({missing} missing)" if missing else "")
        if objective._series.name is not None:
            data = f"{objective._series.name}, {data}"
    if isinstance(criterion, float):
        criterion = f"{criterion:g} a changepoint"
    quality = "the exact minimum" if result.exact else "the best found"
    lines = [
        f"{m or 'No'} changepoint{'s' * (m != 1)} in {data}",
        f"Model:  {_model(result)}",
        f"Score:  {result.score:.4f}{f' ({criterion})' if criterion else ''}, {quality}",
        f"Search: {_search(result)}",
    ]
    blocks: list[Block] = ["\n".join(lines)]
    if objective is None:
        blocks += [pd.DataFrame({"changepoint": result.changepoints})] * (m > 0)
    else:
        if m:
            note = (
                "A changepoint counts the observations before the change. Intervals take the "
                "number of changes as known. Evidence is the rise in the score without that change."
            )
            blocks += [change_table(result), textwrap.fill(note, 90)]
        estimates = pd.DataFrame({"estimate": result.params, "estimate_se": result.bse})
        shared = estimates[~estimates.index.str.fullmatch(r"(shift|slope|sigma2|ar\d+)_\d+")]
        blocks += [
            _regime_table(result),
            pd.DataFrame({"parameter": shared.index} | _estimates(shared)),
        ]
    return blocks


def summarise(result: "Result", doubts: bool = True) -> Summary:
    texts, markup = [], []
    notes = [textwrap.fill(f"Warning: {doubt}", 90) for doubt in result.warnings if doubts]
    for block in [*_blocks(result), *notes]:
        if isinstance(block, str):
            texts.append(block)
            markup.append(f'<p style="white-space: pre-line">{html.escape(block)}</p>')
        else:
            texts.append(block.to_string(index=False, max_rows=MOST_ROWS))
            markup.append(block.to_html(index=False, border=0, max_rows=MOST_ROWS))
    summary = Summary("\n\n".join(texts))
    summary.markup = f'<div class="tex2jax_ignore mathjax_ignore">{"".join(markup)}</div>'
    return summary

"""A result in words and tables, as text and as HTML."""

import html
from typing import Any

import numpy as np
import pandas as pd

from cpga._inference.answer import Answer
from cpga._inference.custom import CustomAnswer
from cpga._inference.level.adjustment import is_multiplicative
from cpga._inference.tables import ResultTables
from cpga._inference.uncertainty.near_ties import near_tie
from cpga._series.clock import rate_unit
from cpga._series.times import label_texts
from cpga._views.narrative import Narrator, narrate
from cpga._views.wording import SMALLEST_P, counted, number, wrapped

MOST_ROWS = 60
MOST_BRIEF_ROWS = 8  # of the changes in the summary of analyze
MOST_ITEMS = 6  # in one cell; and the columns of a frame that get their levels shown
NOTE = (
    "A changepoint counts the observations before the change. Intervals take the "
    "number of changes as known. Evidence is the rise in the score without that change: from "
    "analyze, twice the log of its odds, which is 0 where p = 0.05. Importance is the share of "
    "the series' variation that the level then loses."
)
PHASE_NOTE = (
    "Phases are the straight pieces of the level. One whose start is not tested could be drift."
)
Block = str | pd.DataFrame


class Summary(str):
    """A string that a notebook shows as HTML.

    Attributes
    ----------
    markup : str
        The HTML.

    See Also
    --------
    Result.summary : Summarise a result.

    Examples
    --------
    >>> import cpga
    >>> isinstance(cpga.detect(cpga.ts_sim(100, seed=1)).summary(), str)
    True
    """

    markup: str

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self.markup


def _number(value: Any) -> str:
    if isinstance(value, tuple):
        shown = [
            f"{item:.3f}" if isinstance(item, float) else str(item) for item in value[:MOST_ITEMS]
        ]
        return ", ".join([*shown, "…"] if len(value) > MOST_ITEMS else shown) or "none"
    if isinstance(value, float):
        return "" if np.isnan(value) else f"{value:.5g}"
    return str(value)


def _pvalue(pvalue: float) -> str:
    return f"≤ {SMALLEST_P}" if pvalue <= SMALLEST_P else f"{pvalue:.2g}"


def _estimates(table: pd.DataFrame) -> dict[str, list[str]]:
    """Columns as text, with each standard error in brackets after its estimate."""
    columns = {}
    for name in table.columns:
        if not str(name).endswith("_se"):
            columns[name.replace("_", " ")] = [_number(value) for value in table[name]]
        elif table[name].dtype != object:
            label, values = columns.popitem()
            pairs = zip(values, table[name], strict=True)
            columns[f"{label} (s.e.)"] = [
                value if np.isnan(error) else f"{value} ({number(error)})" for value, error in pairs
            ]
    return columns


def _joined(left: Any, word: str, right: Any) -> list[str]:
    texts = label_texts(pd.Index(left).append(pd.Index(right)))
    return [f"{a} {word} {b}" for a, b in zip(texts[: len(left)], texts[len(left) :], strict=True)]


def _with_slope_unit(answer: Answer, table: pd.DataFrame, name: str) -> pd.DataFrame:
    """With this column, which has slopes a step, in the unit of time that the sentences use."""
    if name not in table or answer.fit.columns:
        return table
    unit, steps = rate_unit(answer.model.series)
    table[[name, f"{name}_se"]] *= steps
    return table.rename(columns={name: f"{name} {unit}"})


def _interval_columns(answer: Answer) -> dict[str, list[str]]:
    lower, upper = ResultTables(answer).confint()[["lower", "upper"]].to_numpy().T
    table, labels = {"95% interval": _joined(lower, "to", upper)}, answer.series.labels
    if not labels.equals(pd.RangeIndex(answer.n)):
        table["first value after"] = _joined(labels[lower], "to", labels[upper])
    return {
        name: np.where(answer.is_known, "known", texts).tolist() for name, texts in table.items()
    }


def change_table(answer: Answer, intervals: bool = True) -> pd.DataFrame:
    changes = ResultTables(answer).changes
    table: dict[str, Any] = {
        "changepoint": changes["changepoint"],
        "between": _joined(changes["before"], "→", changes["after"]),
    } | (_interval_columns(answer) if intervals else {})
    changes = changes.round({"evidence": 1, "importance": 3, "percent": 1})
    changes["pvalue"] = list(map(_pvalue, changes["pvalue"]))
    changes.loc[answer.effect_rows, "pvalue"] = "see effect"  # A reader gets one for each date.
    for name, form in ("percent", "{:+.1f}"), ("episode", "{:.0f}"):
        texts = ["" if pd.isna(value) else form.format(value) for value in changes.pop(name)]
        if any(texts):
            changes[name] = texts
    if not answer.fit.columns:  # A bend's size goes in the column of slopes, which has a unit.
        bends = changes["kind"] == "bend"
        if bends.any() and "slope_change" not in changes:
            changes.insert(5, "slope_change", changes["size"].where(bends))
            changes.insert(6, "slope_change_se", changes["size_se"].where(bends))
        changes.loc[bends, ["size", "size_se"]] = np.nan
        changes = changes.drop(columns=["size", "size_se"] if bends.all() else [])
    changes = _with_slope_unit(answer, changes, "slope_change")
    sides = changes[["kind"] if answer.fit.columns else ["kind", "level_before", "level_after"]]
    rest = changes.iloc[:, 3:].drop(columns=["kind", "level_before", "level_after"])
    return pd.DataFrame(table | _estimates(sides) | _estimates(rest))


def ranked_change_table(answer: Answer) -> pd.DataFrame:
    """The most important change first."""
    return change_table(answer).iloc[np.argsort(-answer.importances, kind="stable")]


def brief_change_table(answer: Answer) -> pd.DataFrame:
    """The most important changes in order of time, with the columns that a screen has room for."""
    table = change_table(answer, intervals=False)
    table = table.drop(columns=["evidence", "episode", "importance", "percent"], errors="ignore")
    return table.iloc[np.sort(np.argsort(-answer.importances, kind="stable")[:MOST_BRIEF_ROWS])]


def phase_table(answer: Answer) -> pd.DataFrame:
    phases = ResultTables(answer).phases
    table = {"phase": _joined(phases["first"], "to", phases["last"])}
    return pd.DataFrame(table | _estimates(phases[["from", "to", "tested"]]))


def effect_table(answer: Answer) -> pd.DataFrame:
    rows = answer.effect_rows
    effects = pd.DataFrame([answer.effect_estimates(row) for row in rows])
    effects = effects[["mean", "lower", "upper", "total", "percent", "pvalue"]]
    effects["pvalue"] = list(map(_pvalue, effects["pvalue"]))
    names = {"mean": "mean effect", "lower": f"{100 * answer.outlook.level:g}% from", "upper": "to"}
    effects = effects.round({"percent": 1}).rename(columns=names)
    starts = label_texts(pd.Index(ResultTables(answer).changes["after"].iloc[rows]))
    return pd.DataFrame({"from": starts} | _estimates(effects.dropna(axis=1, how="all")))


def regime_table(answer: Answer) -> pd.DataFrame:
    segments = ResultTables(answer).segments
    table = {"regime": _joined(segments["first"], "to", segments["last"]), "n": segments["n"]}
    if "slope" in segments and is_multiplicative(answer.model):
        unit, steps = rate_unit(answer.model.series)
        with np.errstate(over="ignore"):
            growth = np.expm1(steps * segments["slope"] / segments["level"])
        segments[f"growth (% {unit})"] = 100 * growth
    estimates = segments.iloc[:, 5:].copy()
    if answer.builtin is not None:
        estimates = _with_slope_unit(answer, estimates, "slope")
        estimates = estimates.iloc[:, :MOST_ITEMS] if answer.fit.columns else estimates
    return pd.DataFrame(table | _estimates(estimates))


def parameter_table(answer: Answer) -> pd.DataFrame:
    """Those that the table of regimes lacks."""
    tables = answer.fit.tables
    estimates = pd.DataFrame({"estimate": tables.params, "estimate_se": tables.bse}, tables.names)
    shared = estimates[~estimates.index.str.fullmatch(r"(shift|slope|sigma2|ar\d+)_\d+(\[.*)?")]
    return pd.DataFrame({"parameter": shared.index} | _estimates(shared))


def outlier_table(answer: Answer) -> pd.DataFrame:
    outliers = ResultTables(answer).outliers
    labels = label_texts(pd.Index(outliers["label"]))
    return pd.DataFrame({"outlier": labels} | _estimates(outliers.iloc[:, 2:]))


def _model(answer: Answer) -> str:
    if answer.builtin is not None:
        return answer.builtin.describe(answer.orders)
    return "a custom objective" + "".join(f", {name} = {k}" for name, k in answer.orders.items())


def _search(answer: Answer) -> str:
    settings = answer.outcome.settings
    parts = [settings.method, f"min_dist {settings.min_dist}"]
    if settings.operators:
        parts.append(f"{settings.operators} operators")
    if answer.outcome.n_generations:
        islands = f" on {settings.n_islands} islands" if settings.n_islands > 1 else ""
        state = "converged" if answer.outcome.converged else "not converged"
        parts += [f"population {settings.pop_size}{islands}", f"seed {settings.seed}"]
        parts.append(f"{answer.outcome.n_generations} generations, {state}")
    return ", ".join(parts)


def _headline(answer: Answer) -> str:
    model, m = answer.builtin, len(answer.changepoints)
    data = f"{answer.n} values"
    if model is not None:
        size = model.size + len(answer.fit.outliers)
        missing = int(model.series.steps[-1]) + 1 - size
        data = f"{size} values" + (f" ({missing} missing)" if missing else "")
        if model.series.name is not None:
            data = f"{model.series.name}, {data}"
    return f"{counted(m, 'changepoint', 'No')} in {data}"


def _analysis_blocks(answer: Answer) -> list[Block]:
    """The story, and no more of the fit than a screen holds."""
    blocks: list[Block] = [wrapped(*narrate(answer))]
    blocks.append(f"{_headline(answer)}\n{wrapped(f'Model:  {_model(answer)}')}")
    if len(answer.changepoints):
        blocks.append(brief_change_table(answer))
    if answer.effect_rows:
        blocks.append(effect_table(answer))
    return [*blocks, "The tables changes, phases, segments, params and outliers have the rest."]


def _custom_tables(answer: CustomAnswer) -> list[Block]:
    """Only a result that has its series gets intervals, which call the objective again."""
    outlook = answer.outlook
    if any(asked is not None for asked in (outlook.until, outlook.controls, outlook.steps)):
        raise ValueError("until, controls and steps need a built-in objective: leave them out.")
    tables: list[Block] = []
    if len(answer.changepoints):
        table: dict[str, Any] = {"changepoint": answer.changepoints}
        if answer.y is not None:
            changes, interval = ResultTables(answer).changes, ResultTables(answer).confint()
            table["between"] = _joined(changes["before"], "→", changes["after"])
            table["95% interval"] = _joined(interval["lower"], "to", interval["upper"])
            table["evidence"] = changes["evidence"].round(1)
        tables.append(pd.DataFrame(table))
    if answer.y is not None:
        tables.append(regime_table(answer))
    return tables


def _about_near_tie(answer: Answer) -> list[Block]:
    tie = near_tie(answer)
    if tie is None:
        return []
    labels = label_texts(answer.series.labels[answer.positions(tie[0].changepoints)])
    changes = "changes" if labels[1:] else "a change"
    rival = f"{changes} at {', '.join(labels)}" if labels else "no change"
    return [wrapped(f"This is a near tie: an answer with {rival} scores only {tie[1]:.1f} worse.")]


def _search_blocks(answer: Answer) -> list[Block]:
    model, m = answer.builtin, len(answer.changepoints)
    criterion = model and model.criterion
    quality = "the exact minimum" if answer.outcome.exact else "the best found"
    lines = [
        _headline(answer),
        f"Model:  {_model(answer)}",
        f"Score:  {answer.outcome.score:.4f}{f' ({criterion})' if criterion else ''}, {quality}",
        f"Search: {_search(answer)}",
    ]
    blocks: list[Block] = ["\n".join(lines)]
    if isinstance(answer, CustomAnswer):
        return blocks + _custom_tables(answer)
    narrator = Narrator(answer)
    blocks[:0] = [wrapped(narrator.about_effect(row)) for row in answer.effect_rows]
    blocks += narrator.about_the_end() + _about_near_tie(answer)
    if m:
        blocks += [change_table(answer), wrapped(NOTE)]
    if answer.effect_rows:
        blocks.append(effect_table(answer))
    blocks += [regime_table(answer), parameter_table(answer)]
    if len(ResultTables(answer).outliers):
        blocks.append(outlier_table(answer))
    return blocks


def summarise(answer: Answer, warnings: bool = True) -> Summary:
    notes = [wrapped(f"Warning: {doubt}") for doubt in answer.outcome.warnings if warnings]
    blocks = _analysis_blocks(answer) if answer.is_analysis else _search_blocks(answer)
    return summary_of([*blocks, *notes])


def summary_of(blocks: list[Block]) -> Summary:
    texts, markup = [], []
    for block in blocks:
        if isinstance(block, str):
            texts.append(block)
            markup.append(f'<p style="white-space: pre-line">{html.escape(block)}</p>')
        else:
            texts.append(block.to_string(index=False, max_rows=MOST_ROWS))
            markup.append(block.to_html(index=False, border=0, max_rows=MOST_ROWS))
    summary = Summary("\n\n".join(texts))
    summary.markup = f'<div class="tex2jax_ignore mathjax_ignore">{"".join(markup)}</div>'
    return summary

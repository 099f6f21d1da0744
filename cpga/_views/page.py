"""An answer as one HTML page."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from cpga._inference.answer import Answer
from cpga._inference.custom import CustomAnswer
from cpga._inference.diagnostics import about_ljung_box
from cpga._inference.tables import ResultTables
from cpga._models.arguments.spec import Spec
from cpga._prediction.forecast import forecast
from cpga._series.times import label_texts
from cpga._views import diagnostic_plots, fit_plots, plots, summary
from cpga._views.effect_plots import draw_effect, draw_forecast
from cpga._views.markup import document, element, picture, section, table
from cpga._views.narrative import narrate
from cpga._views.wording import from_to, number

MIN_LENGTH_FOR_ACF = 4  # values that have any diagnostics
DEFAULTS = Spec().arguments | {"ar": None, "seed": 0}  # detect's own ar depends on the length


def call(answer: Answer) -> str:
    """The call of detect that fits this model. Columns go by their argument's name."""

    def written(name: str, value: Any) -> str:
        if name == "known" and answer.model.series.labels.dtype.kind not in "iuf":
            return repr(label_texts(pd.Index(value)))
        return name if isinstance(value, np.ndarray | pd.DataFrame | dict) else repr(value)

    texts = {name: written(name, value) for name, value in ResultTables(answer).model.items()}
    stated = [f"{k}={text}" for k, text in texts.items() if text != repr(DEFAULTS.get(k))]
    return f"cpga.detect({', '.join(['y', *stated])})"


def _alternatives(answer: Answer) -> list[str]:
    rows = ResultTables(answer).alternatives
    if rows.empty:
        return []
    shown = rows[["model"]].copy()
    shown["score above the first"] = (rows["score"] - rows["score"][0]).round(1)
    shown["changepoints"] = [", ".join(map(str, found)) or "none" for found in rows["changepoints"]]
    note = (
        "These are the sets of changes in the level that were graded. A score is -2 times the log "
        "of the odds against no change, so one more than 6 above the first is much worse."
    )
    return section("Alternatives", shown, note)


def _diagnostics(answer: Answer) -> list[str]:
    if answer.fit.columns or answer.model.size < MIN_LENGTH_FOR_ACF:
        return []
    series, checks = answer.model.series, ResultTables(answer).diagnostics(None)
    figure = diagnostic_plots.plot_diagnostics(series, checks, plots.fixed_figure(5.5, 0.33))
    note = (
        "If the model suits, the innovations look like noise, their quantiles follow the line, and "
        "their correlations stay near the band."
    )
    return [
        element("h2", "Diagnostics"),
        picture(figure, "The innovations, their quantiles and their correlations"),
        element("p", note, "note"),
        element("p", about_ljung_box(checks), "note"),
    ]


def _forecast(answer: Answer) -> list[str]:
    outlook, series = answer.outlook, answer.model.stored.series
    ahead = forecast(answer.predictors, outlook.steps, outlook.level, outlook.future)
    labels, (mean, lower, upper) = label_texts(ahead.index), ahead.iloc[-1]
    text = (
        f"The forecast for {labels[-1]} is {number(mean)}, and its {100 * outlook.level:g}% "
        f"interval is {from_to(lower, upper)}. That assumes no further abrupt change."
    )
    shown = ahead.map(lambda value: number(value, 4)).set_axis(labels).reset_index(names="time")
    figure = draw_forecast(series, ahead, outlook.level)
    return [element("p", text), picture(figure, "The forecast"), table(shown)]


def _effects(answer: Answer) -> list[str]:
    row = answer.effect_rows[0]
    body = [
        picture(draw_effect(answer, row, shown=False), "The effect"),
        table(summary.effect_table(answer)),
    ]
    placebos = answer.effect(row).placebos
    if placebos is not None:
        note = (
            "Each control was treated in turn as the series that changed. The interval is wide "
            "enough that at most one in twenty of them would be significant. The ratio is that of "
            "a control's gap from the others after the date to its gap before."
        )
        shown = placebos.sort_values("weight", ascending=False).round({"weight": 3, "ratio": 1})
        shown["effect"] = shown["effect"].map(number)
        body += section("Controls", shown.reset_index(), note)
    return body


def page(answer: Answer, notices: Sequence[str] = ()) -> str:
    """It leads with a forecast or an effect that was asked for. `notices` are the file reader's."""
    if answer.builtin is None:
        body = [summary.summarise(answer).markup]
        if isinstance(answer, CustomAnswer) and answer.y is not None:
            drawn = fit_plots.draw_result(answer, shown=False)
            body.insert(0, picture(drawn, "The series and its changepoints"))
        return document("Changepoints", body)
    fit, name = answer.fit, answer.builtin.series.name
    drawn = fit_plots.draw_result(answer, shown=False)
    paragraphs = [element("p", paragraph) for paragraph in narrate(answer)]
    doubts = dict.fromkeys([*notices, *answer.outcome.warnings])
    body, n_effects = [element("p", doubt, "warning") for doubt in doubts], len(answer.effect_rows)
    if n_effects:
        body += [*paragraphs[:n_effects], *_effects(answer)]
    if answer.outlook.steps is not None:
        body += _forecast(answer)
    if n_effects or answer.outlook.steps is not None:
        body.append(element("h2", "The whole record"))
    body += paragraphs[n_effects:]
    body.append(picture(drawn, "The series, its level and its changepoints"))
    if len(answer.changepoints):
        body += section("Changes", summary.ranked_change_table(answer), summary.NOTE)
    body += section("Regimes", summary.regime_table(answer))
    if len(ResultTables(answer).phases) > 1 and not fit.columns:
        body += section("Phases", summary.phase_table(answer), summary.PHASE_NOTE)
    if len(ResultTables(answer).outliers):
        body += section("Outliers", summary.outlier_table(answer))
    body.append(element("h2", "Parts of the fit"))
    body.append(element("p", f"The model: {answer.builtin.describe(answer.orders)}.", "note"))
    if not fit.columns:
        parts = diagnostic_plots.plot_parts(answer, plots.fixed_figure(4.5, 0.2))
        body.append(picture(parts, "The parts of the fit, and the residuals"))
    if answer.is_analysis:
        note = (
            "These estimates and the diagnostics are those of the nearest model that detect fits."
        )
        body.append(element("p", note, "note"))
    body += [table(summary.parameter_table(answer)), *_alternatives(answer), *_diagnostics(answer)]
    body += [element("h2", "To fit this model again"), element("pre", call(answer))]
    return document("Changepoints" if name is None else f"Changepoints in {name}", body)

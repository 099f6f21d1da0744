"""The values that follow the data."""

from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import Chromosome, confidence_level, whole
from cpga._inference.answer import Answer
from cpga._inference.prediction.regression import Regression
from cpga._inference.prediction.structural import Later, Structural
from cpga._models.fits.linear import Exog
from cpga._models.model import Model
from cpga._numerics.compiled import arma_series
from cpga._series.containers import as_pandas
from cpga._series.future import future_labels, future_times
from cpga._series.holidays import holiday_columns
from cpga._series.values import floats

MAX_STEPS = 1_000_000
MEMORY = 2000  # observed values from which the errors are predicted
SMEARED = (np.arange(200) + 0.5) / 200  # quantiles of the ranks' errors that a mean is taken over


def require_finite(*arrays: np.ndarray) -> None:
    """An interval or an all-clear from a fit with NaN in it would be believed."""
    if any(np.isnan(array).any() for array in arrays):
        raise ValueError(
            "The fit has an estimate that is not a number, so it cannot predict. A regressor or a "
            "season may have too few values: leave it out, and fit again."
        )


def future_holidays(model: Model, labels: pd.Index) -> Exog:
    stored = model.stored
    if stored.holidays is None or len(labels) == 0:
        return {name: np.empty(0) for name in stored.holiday_names}
    columns = holiday_columns(stored.holidays, stored.series, labels)
    return {name: columns.get(name, np.zeros(len(labels))) for name in stored.holiday_names}


def future_exog(model: Model, exog: Any, n_rows: int) -> Exog:
    """The caller's regressors for later rows, and their "exposure" if the model has one."""
    names = list(model.stored.callers_exog)
    if model.stored.exposure is not None:
        names.append("exposure")
    if exog is None or not names:
        if exog is not None:
            raise ValueError("The model has no regressors of yours, so leave exog out.")
        if names:
            raise ValueError(
                f"The model needs {', '.join(names)} for each new row: pass them as exog."
            )
        return {}
    exog = pd.DataFrame(exog) if isinstance(exog, dict) else as_pandas(exog)
    if isinstance(exog, pd.DataFrame):
        exog = exog.rename(columns=str)
        absent = [name for name in names if name not in exog]
        if absent:
            name = absent[0]
            raise ValueError(f"exog has no column {name!r}. The model needs {', '.join(names)}.")
        exog = exog[names]
    table = np.asarray(exog, dtype=object)
    table = table[:, None] if table.ndim == 1 else table
    if table.shape != (n_rows, len(names)):
        raise ValueError(
            f"exog must have {n_rows} rows and the columns {', '.join(names)}, not the shape "
            f"{table.shape}."
        )
    return {
        name: floats(f"exog column {name!r}", column)
        for name, column in zip(names, table.T, strict=True)
    }


def _predict_errors(
    regression: Regression, past: np.ndarray, ticks: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The best linear prediction of each column at later ticks, and its variance over sigma²."""
    noise, ahead = regression.noise, ticks - regression.ticks[-1]
    if noise.timescale is not None:
        kept = np.exp(-ahead / noise.timescale) if noise.timescale else np.zeros(len(ahead))
        return np.outer(kept, past[-1]), ahead if noise.d else 1 - kept**2
    ahead, horizon = ahead.astype(np.intp) - 1, int(ahead[-1])

    def driven(shocks: np.ndarray) -> np.ndarray:
        errors = arma_series(np.ascontiguousarray(shocks), noise.ar, noise.ma)
        return np.cumsum(errors) if noise.d else errors

    # If the future were 0, its innovations would be those that undo the prediction.
    padded = np.vstack([past[-MEMORY:], np.zeros((horizon, past.shape[1]))])
    times = np.append(regression.ticks[-MEMORY:], regression.ticks[-1] + 1 + np.arange(horizon))
    predictions = np.column_stack([-driven(w) for w in noise.whiten(padded, times)[-horizon:].T])
    psi = driven(np.append(1.0, np.zeros(horizon - 1)))
    return predictions[ahead], np.cumsum(psi**2)[ahead]


def _predictive(
    regression: Regression, times: np.ndarray, ticks: np.ndarray, exog: Exog
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """On the scale of the fit: the regime's mean, the error's prediction, and the variance.

    After a change the last regime may be short, so the variance then includes its estimates'.
    """
    fit = regression.fit
    x, scales = regression.design(times, len(fit.splits), exog), fit.future_scales(ticks)
    past = (
        np.column_stack([fit.resid, *regression.x.T[: x.shape[1] * bool(fit.splits)]])
        / fit.scales[:, None]
    )
    predictions, factors = _predict_errors(
        regression, past, ticks if not regression.continuous else times
    )
    sigma2 = np.mean(regression.noise.whiten(past[:, 0], regression.ticks) ** 2)
    variances = sigma2 * factors * scales**2
    if fit.splits:
        unexplained = x - predictions[:, 1:] * scales[:, None]
        variances += np.einsum(
            "ij,jk,ik->i", unexplained, regression.solve(regression.noise)[0], unexplained
        )
    return x @ regression.beta, predictions[:, 0] * scales, variances


def _count_quantiles(means: np.ndarray, dispersions: np.ndarray, probability: float) -> np.ndarray:
    from scipy.stats import nbinom

    size = 1 / np.maximum(dispersions, 1e-9)
    return nbinom.ppf(probability, size, size / (size + means))


def _stated_forecast(
    model: Model, best: Chromosome, columns: Exog, steps: int, level: float
) -> list[np.ndarray]:
    """The last regime, carried on."""
    from scipy.special import ndtr, ndtri

    regression, tail = Regression(model, best), (1 - level) / 2
    fit = regression.fit
    times, ticks = future_times(fit.series, steps)
    mean, error, variance = _predictive(regression, times, ticks, columns)
    centre, reach = mean + error, -ndtri(tail) * np.sqrt(variance)
    table = [regression.back(values) for values in (centre, centre - reach, centre + reach)]
    if fit.exposure is not None:  # What a count's variance has beyond its usual is dispersion too.
        rates = np.exp(mean) * columns.get("exposure", 1) * np.maximum(1 + error, 1e-9)
        usual = (
            np.mean(regression.noise.whiten(fit.resid / fit.scales, regression.ticks) ** 2)
            * fit.future_scales(ticks) ** 2
        )
        dispersions = fit.dispersion + np.maximum(0, variance - usual)
        table = [rates, *(_count_quantiles(rates, dispersions, p) for p in (tail, 1 - tail))]
    elif model.spec.transform == "rank":  # The data's own quantiles lead back.
        data = model.stored.series.values[fit.series.observed]
        draws = centre[:, None] + np.sqrt(variance)[:, None] * ndtri(SMEARED)
        table = [
            np.quantile(data, ndtr(draws)).mean(axis=1),
            *(np.quantile(data, ndtr(z)) for z in table[1:]),
        ]
    return table


def _structural_forecast(structural: Structural, later: Later, level: float) -> list[np.ndarray]:
    """Small counts get the negative binomial that has the predicted mean and variance."""
    prediction = structural.predict(later)
    table = prediction.value_table(level)
    if structural.fit.exposure is None or prediction.logarithmic:
        return table
    means = np.maximum(table[0], 1e-9)
    dispersions = ((prediction.units * prediction.values.spread) ** 2 - means) / means**2
    tails = (1 - level) / 2, (1 + level) / 2
    return [table[0], *(_count_quantiles(means, dispersions, tail) for tail in tails)]


def forecast(answer: Answer, steps: Any, level: Any, exog: Any) -> pd.DataFrame:
    steps, level = whole("steps", steps, 1, MAX_STEPS), confidence_level(level)
    model, series = answer.model, answer.model.stored.series
    labels = future_labels(series, steps)
    columns = future_exog(model, exog, steps) | future_holidays(model, labels)
    if incomplete := [name for name, column in columns.items() if np.isnan(column).any()]:
        raise ValueError(
            f"exog column {incomplete[0]!r} has a missing value, and a forecast needs them all."
        )
    if structural := answer.predictive():
        table = _structural_forecast(
            structural, Later(*future_times(series, steps), columns), level
        )
    else:
        table = _stated_forecast(model, answer.outcome.best, columns, steps, level)
    require_finite(*table)
    if series.present.min() >= 0:
        table = [np.maximum(0, column) for column in table]
    return pd.DataFrame(dict(zip(("mean", "lower", "upper"), table, strict=True)), labels)

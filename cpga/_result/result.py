"""The answer of a search, as users see it."""

import os
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

import cpga
from cpga._checks import seed_of, warn, whole
from cpga._contract.problem import Problem
from cpga._contract.users import PythonProblem
from cpga._docstrings import documented
from cpga._inference.answer import Answer, Outlook
from cpga._inference.custom import CustomAnswer
from cpga._inference.tables import ResultTables
from cpga._inference.uncertainty.probabilities import chances
from cpga._models.model import Model
from cpga._output import write_text
from cpga._prediction.forecast import forecast
from cpga._prediction.known_dates import row_of
from cpga._result.alarm import Alarm, checked_rule, make_alarm
from cpga._result.probabilities import Probabilities
from cpga._search.given import outcome_at
from cpga._search.outcome import Outcome
from cpga._storage import documents, old_formats
from cpga._views import diagnostic_plots, fit_plots, plots
from cpga._views.effect_plots import draw_effect
from cpga._views.page import page
from cpga._views.summary import Summary, summarise

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Result(ResultTables):
    """The changepoints that a search found, and the fit at them. Immutable and picklable.

    `summary` and `plot` give the overview. Everything about the fit is computed when first asked
    for. A custom objective's result has `changes`, `confint`, `probabilities` and, given its
    series, `segments`; the rest of the fit needs a built-in objective.

    See Also
    --------
    analyze : Find changepoints, and choose the model.
    detect : Find the changepoints of a model that you state.

    Examples
    --------
    >>> import cpga
    >>> result = cpga.detect(cpga.ts_sim(300, changepoints=[100], shifts=[6], ar=[0.5], seed=2))
    >>> result.segments[["start", "stop"]]
       start  stop
    0      0   100
    1    100   300
    >>> cpga.Result.from_json(result.to_json()).changepoints
    array([100])
    """

    def __init__(self) -> None:
        raise TypeError("A Result comes from a search, or from Result.from_json.")

    @classmethod
    def _assemble(cls, n: int, ranges: Any, objective: Any, *rest: Any) -> "Result":
        """Pickles from before format 5 call this."""
        return result_of(
            old_formats.from_pickle(n, ranges, objective and objective._problem, *rest)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return cpga._unpickled, ("Result", self.to_json())

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A Result is immutable: {name} cannot be set.")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"A Result is immutable: {name} cannot be deleted.")

    def __repr__(self) -> str:
        changepoints = np.array2string(self.changepoints, separator=", ", threshold=20)
        return f"Result(changepoints={changepoints}, orders={self.orders}, score={self.score:.4f})"

    def _repr_html_(self) -> str:
        return self.summary().markup

    @documented(
        n_steps=("int", "The length of each of the four chains. By default it is 30,000 or more."),
        seed=("int", "One seed gives one answer."),
    )
    def probabilities(self, *, n_steps: int | None = None, seed: int = 0) -> Probabilities:
        """Give the chance of a change at each position, and of each number of changes.

        Every chromosome that the search allowed has the weight exp(-score / 2), so the score must
        be on the scale of -2 log L. Metropolis chains sample them. After `analyze` the score is
        that of its final fit, and not of its test.

        $parameters

        Returns
        -------
        Probabilities
            The Series `by_position` and `by_number`, and `plot()`.

        Warns
        -----
        ChangepointWarning
            If the chains disagree.
        """
        answer, n_steps = self._answer, None if n_steps is None else whole("n_steps", n_steps, 100)
        by_position, by_number = chances(answer, n_steps, seed_of(seed))
        drawn = answer.y if isinstance(answer, CustomAnswer) else answer.model.stored.series
        if drawn is None or (answer.builtin and answer.builtin.stored.names):
            drawn = replace(answer.series, values=np.full(answer.n, np.nan))
        places = pd.RangeIndex(1, answer.n, name="changepoint")
        return Probabilities(
            pd.Series(by_position, places, name="probability"),
            pd.Series(by_number, name="probability").rename_axis("n_changepoints"),
            drawn,
        )

    def _asked(
        self, changepoint: Any, level: float, until: Any, controls: Any
    ) -> tuple[Answer, int]:
        row = row_of(self._answer.model, self._answer.outcome.best, changepoint)
        return self._answer.asked(Outlook(until, controls, level)), row

    @documented()
    def effect(
        self, changepoint: Any, level: float = 0.95, *, until: Any = None, controls: Any = None
    ) -> pd.Series:
        """Compare the values after a change with what would have happened without it.

        The effect is the observed values less `counterfactual`, which is predicted from before the
        change. The date is taken as known, so one that was searched for looks surer than it is.

        $parameters

        Returns
        -------
        pandas.Series
            `mean` is the difference for each observed value in the window, and `lower` and
            `upper` bound it. `total` is its sum, and `percent` is that beside the sum that would
            have been, where that has a meaning. `total_lower`, `total_upper`, `percent_lower` and
            `percent_upper` bound those, and `pvalue` is for no effect.

        Raises
        ------
        ValueError
            If there is no such change, if only the variance changes, or for a frame.

        Examples
        --------
        >>> import cpga
        >>> y = cpga.ts_sim(120, changepoints=[80], shifts=[-3], intercept=20, ar=[0.4], seed=1)
        >>> effect = cpga.detect(y, known=[80], max_changepoints=0).effect(80)
        >>> bool(effect["lower"] < -3 < effect["upper"])
        True
        """
        answer, row = self._asked(changepoint, level, until, controls)
        return answer.effect_estimates(row)

    @documented()
    def counterfactual(
        self, changepoint: Any, level: float = 0.95, *, until: Any = None, controls: Any = None
    ) -> pd.DataFrame:
        """Give what would have happened without a change, in the window of `effect`.

        $parameters

        Returns
        -------
        pandas.DataFrame
            By label: the `observed` value, the `mean` that was predicted, and `lower` and `upper`,
            which bound a single value.
        """
        answer, row = self._asked(changepoint, level, until, controls)
        return answer.effect(row).table(answer.series.labels, level)

    @documented(controls=("array_like, DataFrame or dict", "Series that the change did not touch."))
    def placebos(self, changepoint: Any, controls: Any, *, until: Any = None) -> pd.DataFrame:
        """Treat each control in turn as the series that changed, with the others as its controls.

        $parameters

        Returns
        -------
        pandas.DataFrame
            A row for each control: its `weight` in the series' own counterfactual; its mean
            `effect`, in its own units; and the `ratio` of its root mean square gap from its
            controls after the change to that before.
        """
        answer, row = self._asked(changepoint, 0.95, until, controls)
        placebos = answer.effect(row).placebos
        if placebos is None:
            raise ValueError("placebos needs controls: series that the change did not touch.")
        return placebos

    @documented()
    def plot_effect(
        self, changepoint: Any, level: float = 0.95, *, until: Any = None, controls: Any = None
    ) -> "Figure":
        """Draw the series beside its counterfactual, and below them the effect's running total.

        $parameters

        $returns_figure
        """
        return draw_effect(*self._asked(changepoint, level, until, controls))

    def forecast(self, steps: int, level: float = 0.95, exog: Any = None) -> pd.DataFrame:
        """Predict the next values.

        After `analyze` the level, the slope and the seasons may go on drifting. After `detect` the
        last regime of the stated model is carried on. Neither allows for a further abrupt change.
        An interval is for a single value, so for rare counts it can be [0, 0] about a mean of 0.02.
        On logs or ranks `mean` is a median. If no value was negative, no forecast is.

        Parameters
        ----------
        steps : int
            How many steps ahead. Uneven times go on at their median spacing.
        level : float, default 0.95
            The prediction intervals' coverage.
        exog : array_like or DataFrame, optional
            The regressors for those steps, and a last column "exposure" if the model has one.

        Returns
        -------
        pandas.DataFrame
            `mean`, `lower` and `upper` in the data's units, with the labels carried on.

        Raises
        ------
        ValueError
            If the model's regressors are not given, or for a frame.

        Examples
        --------
        >>> import cpga
        >>> y = cpga.ts_sim(300, changepoints=[200], shifts=[10], ar=[0.5], seed=1)
        >>> cpga.detect(y).forecast(50)["mean"].round().iloc[-1].item()
        10.0
        """
        return forecast(self._answer.predictors, steps, level, exog)

    @documented(
        alpha=("float", "The chance of a false alarm within the horizon."),
        exog=(
            "array_like or DataFrame",
            'The regressors for each row of `new`, and a last column "exposure" if there is one.',
        ),
    )
    def monitor(
        self,
        new: Any,
        *,
        alpha: float = 0.05,
        horizon: int | None = None,
        direction: Literal["both", "up", "down"] = "both",
        exog: Any = None,
        min_shift: float | str | None = None,
    ) -> Alarm:
        """Say whether, and when, the values that have arrived since the fit left its last regime.

        Pass all the values since the fit each time: more values never change an alarm that has
        been raised. A single spike raises none.

        $parameters

        Returns
        -------
        Alarm
            It is true if the values left the regime.

        Raises
        ------
        ValueError
            If no value is new, if the new times cannot follow the fitted ones, if the fit is too
            short, or for a frame.

        References
        ----------
        Romano, Eckley, Fearnhead and Rigaill (2023), Fast online changepoint detection via
        functional pruning CUSUM statistics, Journal of Machine Learning Research 24.

        Examples
        --------
        >>> import cpga
        >>> y = cpga.ts_sim(400, ar=[0.3], seed=1)
        >>> cpga.detect(y[:300]).monitor(y[300:]).position is None
        True
        """
        n_fitted = len(self._answer.model.stored.series.observed)
        rule = checked_rule(alpha, horizon, direction, min_shift, n_fitted=n_fitted)
        return make_alarm(self._answer, new, exog, rule)

    @documented()
    def summary(self, *, until: Any = None, controls: Any = None) -> Summary:
        """Give the answer in plain words, and then the fit. It opens with any known date's effect.

        $parameters

        $returns_summary
        """
        return summarise(self._answer.asked(Outlook(until, controls)))

    @documented()
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the series, the fitted mean, and the changepoints with their 95% intervals.

        A new figure also has a close-up of each main change in a long series.

        $parameters

        $returns_axes
        """
        if ax is None:
            return fit_plots.draw_result(self._answer).axes[0]
        return fit_plots.plot_fit(self._answer, ax)

    @documented()
    def plot_diagnostics(self, lags: int | None = None) -> "Figure":
        """Draw the innovations, their normal quantiles, their ACF and their PACF.

        $parameters

        $returns_figure
        """
        return diagnostic_plots.plot_diagnostics(
            self._answer.model.series, self.diagnostics(lags), plots.new_figure(6)
        )

    @documented(steps=("int", "How many steps to forecast. The page then opens with that."))
    def to_html(
        self,
        path: str | os.PathLike[str],
        *,
        until: Any = None,
        controls: Any = None,
        steps: int | None = None,
    ) -> None:
        """Write one self-contained page: the answer, its plot, the alternatives and diagnostics.

        $parameters
        """
        write_text(path, page(self._answer.asked(Outlook(until, controls, steps=steps))))

    @documented()
    def to_json(self) -> str:
        """Store the whole result, the series included, in a format that later releases read.

        $returns_json
        """
        return documents.dumps(self._answer)

    @classmethod
    @documented()
    def from_json(cls, text: str | bytes) -> "Result":
        """Open a stored result.

        $parameters

        Returns
        -------
        Result
            The result as it was stored.
        """
        return result_of(documents.loads(text))


def _answer(problem: Problem, outcome: Outcome) -> Answer:
    if isinstance(problem, Model):
        return Answer(problem.n, problem.ranges, problem, outcome)
    y = problem.series if isinstance(problem, PythonProblem) else None
    return CustomAnswer(problem.n, problem.ranges, None, outcome, problem, y)


def result_of(answer: Answer) -> Result:
    result = object.__new__(Result)
    vars(result)["_answer"] = answer
    return result


def answer_of(result: Result) -> Answer:
    return result._answer


def make_result(problem: Problem, outcome: Outcome) -> Result:
    """The result of a search that has just ended. Its warnings are raised now."""
    if isinstance(problem, Model):
        outcome.warnings = [*problem.notices, *outcome.warnings]
    for message in outcome.warnings:
        warn(message)
    return result_of(_answer(problem, outcome))


def result_at(problem: Problem, changepoints: Any, orders: Any, min_dist: Any) -> Result:
    return make_result(problem, outcome_at(problem, changepoints, orders, min_dist))

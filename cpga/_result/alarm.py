"""The answer of `Result.monitor`."""

from typing import TYPE_CHECKING, Any, Literal

from cpga._checks import checked_alpha, choice, whole
from cpga._docstrings import documented
from cpga._inference.answer import Answer
from cpga._models.arguments.min_shift import checked_min_shift
from cpga._prediction.arrivals import Arrivals, read_arrivals
from cpga._prediction.monitoring import SIGNS, AlarmRule, Watched, monitor
from cpga._views import alarms
from cpga._views.summary import Summary, summary_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Alarm:
    """Whether and when new values left a fit's last regime. It is true if they did.

    It comes from `Result.monitor`. Positions count the new values: those that come after the
    fitted ones. With no alarm, every attribute but `state` and `detectable` is None.

    See Also
    --------
    Result.monitor : Watch new values.

    Examples
    --------
    >>> import cpga
    >>> y = cpga.ts_sim(400, changepoints=[350], shifts=[4], ar=[0.3], seed=1)
    >>> alarm = cpga.detect(y[:300]).monitor(y[300:])
    >>> bool(alarm), alarm.changepoint
    (True, 50)
    """

    _arrivals: Arrivals
    _watched: Watched
    _rule: AlarmRule

    def __init__(self) -> None:
        raise TypeError("An Alarm comes from Result.monitor.")

    def __bool__(self) -> bool:
        return self._watched.row is not None

    def __repr__(self) -> str:
        return (
            f"Alarm(position={self.position}, label={self.label!r}, "
            f"changepoint={self.changepoint}, size={self.size})"
        )

    def _repr_html_(self) -> str:
        return self.summary().markup

    @property
    def state(self) -> Literal["alarm", "unconfirmed", "clear"]:
        """It is "alarm" or "clear"; or "unconfirmed" if only the last value is extreme."""
        if self:
            return "alarm"
        return "unconfirmed" if self._watched.extreme else "clear"

    @property
    def detectable(self) -> float:
        """The smallest shift that these values could have shown, had it come with the first."""
        return self._watched.detectable

    @property
    def position(self) -> int | None:
        """How many new values it took to raise the alarm."""
        return None if self._watched.row is None else self._watched.row + 1

    @property
    def label(self) -> Any:
        """The label of the value that raised the alarm."""
        if self.position is None:
            return None
        return self._arrivals.labels(self.position)[-1:].tolist()[0]

    @property
    def changepoint(self) -> int | None:
        """The number of new values before the change, as estimated when the alarm was raised."""
        return self._watched.start if self else None

    @property
    def size(self) -> float | None:
        """The mean difference from what was expected, from the change to the alarm."""
        return self._watched.after - self._watched.before if self else None

    @property
    def percent(self) -> float | None:
        """The size beside the level that was expected, if that is positive."""
        if not (self and self._watched.before > 0):
            return None
        return 100 * (self._watched.after / self._watched.before - 1)

    @documented()
    def summary(self) -> Summary:
        """Say in plain words what was found.

        $returns_summary
        """
        return summary_of([alarms.describe(self._arrivals, self._watched, self._rule)])

    @documented()
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the end of the fitted series, the new values, what was expected, and the alarm.

        $parameters

        $returns_axes
        """
        return alarms.plot(self._arrivals, self._watched, ax)


def labels_around(alarm: Alarm, reach: int) -> tuple[Any, Any, list[Any]]:
    """Those on each side of an alarm's change, and those within so many rows of it."""
    arrivals, start = alarm._arrivals, alarm._watched.start
    labels = arrivals.labels(min(len(arrivals.values), start + reach + 1)).tolist()
    return arrivals.label_before(start), labels[start], labels[max(0, start - reach) :]


def checked_rule(
    alpha: Any, horizon: Any, direction: Any, min_shift: Any, *, n_fitted: int
) -> AlarmRule:
    return AlarmRule(
        checked_alpha(alpha),
        n_fitted if horizon is None else whole("horizon", horizon, 1),
        choice("direction", direction, SIGNS),
        None if min_shift is None else checked_min_shift(min_shift),
    )


def make_alarm(answer: Answer, new: Any, exog: Any, rule: AlarmRule) -> Alarm:
    answer.model.linearised(answer.outcome.best)  # This refuses a frame.
    alarm = object.__new__(Alarm)
    alarm._arrivals, alarm._rule = read_arrivals(answer.model, new, exog), rule
    alarm._watched = monitor(answer.predictors, alarm._arrivals, rule)
    return alarm

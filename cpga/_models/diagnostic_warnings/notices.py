"""What a user must be told about how a model treats uneven times."""

import numpy as np

from cpga._models.model import Model
from cpga._series import Series
from cpga._series.times import label_texts
from cpga._spelling import passed

MIN_FOR_STRAY, MAX_STRAYS = 12, 3  # values
STRAY_DISTANCE = 20  # times the span of the middle four fifths
CONSECUTIVE = (
    "The times are irregularly spaced, and this model took the values as consecutive, so its lags "
    "and slopes count observations. To follow the times, leave out ma and periodic, and keep ar at "
    "1 or less."
)
CONSECUTIVE_ERRORS = (
    "The times are irregularly spaced. Trends and cycles follow them, but this model's lags count "
    "observations. To put the series on a grid, use y.resample(...).mean()."
)


def stray_notices(series: Series) -> list[str]:
    """A time that is far from all the others is usually a default, such as 1970."""
    if series.clock is None or len(series.observed) < MIN_FOR_STRAY:
        return []
    times = series.clock[series.observed]
    low, high = np.quantile(times, [0.1, 0.9])
    reach = STRAY_DISTANCE * (high - low)
    strays = series.observed[(times < low - reach) | (times > high + reach)]
    if not 0 < len(strays) <= MAX_STRAYS:
        return []
    return [
        f"The time {label_texts(series.labels[strays[:1]])[0]} lies far from all the others. If it "
        "is a mistake, drop that row: it would decide any trend."
    ]


def uneven_notices(model: Model, errors_follow_times: bool) -> list[str]:
    series, notices = model.series, stray_notices(model.series)
    if series.clock is None:
        return []
    if not errors_follow_times and any(high for _, high in model.ranges.values()):
        notices.append(CONSECUTIVE_ERRORS)
    if errors_follow_times and model.spec.ma[1] > 0:
        notices.append(
            "At uneven times the errors are a continuous-time AR(1), so no MA term was tried."
        )
    spacing, period = np.median(np.diff(series.clock)), model.spec.period
    if period is not None and np.min(period) < spacing:
        notices.append(
            f"The times are irregularly spaced, so {passed('period', period)} is in days, or in "
            f"the index's own unit, and not in rows. The values are typically {spacing:.3g} apart."
        )
    return notices

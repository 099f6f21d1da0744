"""What a user must be told about how a model treats uneven times."""

import numpy as np

from cpga._models.model import Model

CONSECUTIVE = (
    "The times are irregularly spaced, and this model took the values as consecutive, so its lags "
    "and slopes count observations. To follow the times, leave out ma and periodic, and keep ar at "
    "1 or less."
)
CONSECUTIVE_ERRORS = (
    "The times are irregularly spaced. Trends and cycles follow them, but this model's lags count "
    "observations. To put the series on a grid, use y.resample(...).mean()."
)


def uneven_notices(model: Model, errors_follow_times: bool) -> list[str]:
    series, arguments, notices = model.series, model.stored.arguments, []
    if series.clock is None:
        return []
    if not errors_follow_times and any(high for _, high in model.ranges.values()):
        notices.append(CONSECUTIVE_ERRORS)
    if errors_follow_times and np.max(arguments.get("ma", 0)) > 0:
        notices.append(
            "At uneven times the errors are a continuous-time AR(1), so no MA term was tried."
        )
    spacing, period = np.median(np.diff(series.clock)), arguments.get("period")
    if period is not None and np.min(period) < spacing:
        notices.append(
            f"The times are irregularly spaced, so period={period} is in days, or in the index's "
            f"own unit, and not in rows. The values are typically {spacing:.3g} apart."
        )
    return notices

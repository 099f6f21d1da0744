"""In words, a change in something other than one series' level."""

import numpy as np

from cpga._inference.answer import Answer
from cpga._series.clock import cycle_name, duration_text, season_names
from cpga._views.wording import from_to, listed, number, percent

MAX_NAMED = 4  # columns in one sentence


def columns_clause(answer: Answer, row: int) -> str:
    changes = answer.estimates.changes
    pairs = list(zip(changes["columns"][row], changes["size"][row], strict=True))
    named = listed([f"{name} ({size:+.3g})" for name, size in pairs], MAX_NAMED)
    what = "trend" if answer.model.spec.change == "slope" else "level"
    return f"the {what} changes in {named}" if pairs else "no column changes clearly"


def _season_clause(answer: Answer, row: int) -> str:
    """The seasons that move, if they are few; or else the peak's time or the swing."""
    assert answer.fit.cycle_shapes is not None
    series, (times, shapes) = answer.model.stored.series, answer.fit.cycle_shapes
    (before, after), period = shapes[row : row + 2], max(answer.model.spec.periods)
    name, moves = cycle_name(series, period), np.abs(after - before)
    moved, names = np.flatnonzero(moves > moves.max() / 3), season_names(series, period)
    if len(moved) <= len(times) / 3 and len(names) == len(times):
        first, last = before[moved].mean(), after[moved].mean()
        last = 0 if abs(last) < 0.02 * abs(first) else last
        verb = "rise" if last > first else "fall"
        return f"{listed([names[k] for k in moved])} {verb} {from_to(first, last)}"
    rotation = np.exp(2j * np.pi * times / period)
    old, new = (np.mean((shape - shape.mean()) * rotation) for shape in (before, after))
    delay, swings = np.angle(new * np.conj(old)), np.ptp(shapes[row : row + 2], axis=1)
    if abs(delay) * min(abs(old), abs(new)) > max(abs(abs(new) - abs(old)), moves.max() / 8):
        lag = duration_text(series, abs(delay) / (2 * np.pi) * period)
        return f"the {name} peak comes {lag} {'later' if delay > 0 else 'earlier'}"
    if abs(swings[1] - swings[0]) < np.ptp(after - before) / 3:
        return f"the {name} cycle changes its shape, by up to {number(np.ptp(after - before) / 2)}"
    return f"the {name} swing {'grows' if swings[1] > swings[0] else 'shrinks'} {from_to(*swings)}"


def other_clauses(answer: Answer, row: int) -> list[str]:
    """What changes in the cycles, the spread, the dynamics and the coefficients."""
    kind, regimes, clauses = answer.kinds[row], answer.estimates.regimes, []
    if "swing" in regimes and kind == "season":
        clauses.append(_season_clause(answer, row))
    if "sigma" in regimes or kind in ("variance", "meanvar"):
        before, after = answer.estimates.measures.regime_spreads().value[row : row + 2]
        share = f" ({percent(100 * (after / before - 1))})" if before > 0 else ""
        clauses.append(f"the standard deviation goes {from_to(before, after)}{share}")
    if "ar" in regimes and kind == "all":
        before, after = map(sum, regimes["ar"][row : row + 2])
        clauses.append(f"its persistence goes from {before:.2f} to {after:.2f}")
    for name in answer.model.stored.exog:
        if name in regimes:
            before, after = regimes[name][row : row + 2]
            clauses.append(f"the coefficient of {name} goes {from_to(before, after)}")
    return clauses

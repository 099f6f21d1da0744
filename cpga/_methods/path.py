"""Every answer that is best for some price of a change."""

import dataclasses
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cpga._checks import Chromosome
from cpga._inference.fitting import SEARCH, searched, space_of
from cpga._methods.analyze import check_arguments
from cpga._models.catalogue import model_of, single, varied
from cpga._models.defaults import carried_ar
from cpga._models.model import Model
from cpga._runtime import Watch
from cpga._search.exact.hull import Hull
from cpga._search.genetic.quick import quick_search, sketch
from cpga._search.monitor import Monitor
from cpga._search.space import Space
from cpga._views.diagnostic_plots import plot_path

if TYPE_CHECKING:
    from matplotlib.axes import Axes

USUAL_MOST = 15  # changepoints beyond those that the default price takes
Point = tuple[float, Chromosome]  # the score with changes free, and the answer


@dataclass(frozen=True, eq=False)
class PenaltyPath:
    table: pd.DataFrame

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the fit against the number of changepoints. An elbow marks a natural number."""
        return plot_path(self.table, ax)


def _exact(free: Model, space: Space) -> list[Chromosome] | None:
    squares = free.least_squares()
    hull = None if squares is None else Hull(squares, space, Watch())
    if hull is None or not hull.layered(space.most):
        return None
    found = hull.partitioner.solve(1, np.zeros(hull.most + 1), every=True)
    return [(counts, (0, 0)) for counts, _ in found]


def _searched(free: Model, space: Space, points: dict[int, Point], seed: int) -> list[Chromosome]:
    """Search at the price where two neighbours tie, as in Haynes, Eckley and Fearnhead (2017)."""
    scorer, asked = free.scorer(Watch()), set[tuple[int, int]]()

    def search(price: float) -> None:
        best = sketch(varied(free, criterion=price), space, Watch())[0]
        point = scorer.evaluate(*best), best
        points[len(best[0])] = min(point, points.get(len(best[0]), point))

    search(1e12)
    search(2.0)
    while pairs := {(a, b) for a, b in pairwise(_corners(points)) if b > a + 1} - asked:
        a, b = min(pairs)
        asked.add((a, b))
        search((points[a][0] - points[b][0]) / (b - a))
    searched_fully: set[int] = set()
    while remaining := set(_corners(points)) - searched_fully - {0}:
        # The approximate search may have missed the best answer with this many changes.
        searched_fully.add(m := min(remaining))
        exactly = dataclasses.replace(space, most=m, fewest=m)
        with Monitor(free, False) as monitor:
            outcome = quick_search(free, exactly, seed, monitor)
        if len(outcome.best[0]) == m:
            points[m] = min(points[m], (outcome.score, outcome.best))
    return [best for _, best in points.values()]


def _corners(points: dict[int, Point]) -> list[int]:
    """The numbers of changes on the falling side of the lower convex hull."""

    def price(a: int, b: int) -> float:
        return (points[a][0] - points[b][0]) / (b - a)

    hull: list[int] = []
    for m in sorted(points):
        while len(hull) > 1 and price(hull[-2], hull[-1]) <= price(hull[-1], m):
            hull.pop()
        if not hull or price(hull[-1], m) > 1e-9:
            hull.append(m)
    return hull


def penalty_path(y: Any, **given: Any) -> PenaltyPath:
    """Every answer that is best for some price of a change, up to `max_changepoints`.

    It takes the arguments of `detect`, but for `criterion`, `n_changepoints` and `min_shift`. By
    default it goes 15 changepoints beyond `detect`'s answer.

    Returns
    -------
    An object with `plot()` and `table`. The table has `n_changepoints`, `changepoints`, the
    `score` with changes free, and `min_penalty` and `max_penalty`: the range of the `criterion`
    in which `detect` gives that answer.

    Examples
    --------
    >>> import cpga
    >>> y = cpga.ts_sim(300, changepoints=[100, 200], shifts=[6, 3], seed=1)
    >>> cpga.penalty_path(y, ar=0).table["n_changepoints"][:2].tolist()  # no price favours one
    [0, 2]
    """
    check_arguments("penalty_path", given)
    for name in given.keys() & {"criterion", "n_changepoints", "min_shift"}:
        if given[name] is not None:
            raise ValueError(f"penalty_path tries every price and number: leave {name} out.")
    if given.get("known") is not None:
        raise ValueError(
            "penalty_path prices every change alike: leave known out, or give the known steps as exog."
        )
    search = {name: given.pop(name, usual) for name, usual in SEARCH.items()} | {"known": ()}
    model = model_of(single(y), **{"ar": (0, 3)} | given)
    model = model if "ar" in given else varied(model, ar=carried_ar(model.spare))
    model, usual = searched(model, **search)
    most = search["max_changepoints"]
    space = space_of(
        model, search["min_dist"], len(usual.best[0]) + USUAL_MOST if most is None else most
    )
    free = varied(model, criterion=0)
    scorer = free.scorer(Watch())
    start = {len(usual.best[0]): (scorer.evaluate(*usual.best), usual.best)}
    answers = _exact(free, space) or _searched(free, space, start, usual.settings["seed"])
    points = {len(best[0]): (scorer.evaluate(*best), best) for best in answers}
    numbers = _corners({m: point for m, point in points.items() if point[0] < np.inf})
    scores = np.array([points[m][0] for m in numbers])
    prices = -np.diff(scores) / np.diff(numbers)
    table = {
        "n_changepoints": numbers,
        "changepoints": [tuple(model.to_positions(points[m][1][0]).tolist()) for m in numbers],
        "min_penalty": np.append(prices, 0),
        "max_penalty": np.append(np.inf, prices),
        "score": scores,
    }
    return PenaltyPath(pd.DataFrame(table))

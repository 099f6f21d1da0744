"""Every answer that is best for some penalty of a change."""

import dataclasses
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cpga._checks import Chromosome, Order, seed_of
from cpga._docstrings import ONE_SERIES, documented
from cpga._inference.fitting.search import search_model, space_of
from cpga._methods.arguments import stated_arguments
from cpga._methods.detect import AR_ENTRY
from cpga._models.arguments.defaults import DEFAULT_AR, carried_ar
from cpga._models.arguments.given import Given
from cpga._models.arguments.names import Auto, ChangeName, Family, Transform
from cpga._models.arguments.spec import Harmonics, Period
from cpga._models.catalogue import model_of, single, vary_model
from cpga._models.model import Model
from cpga._runtime import Watch
from cpga._search.exact.hull import Hull
from cpga._search.genetic.quick import approximate_search, quick_search
from cpga._search.settings import SearchSettings
from cpga._search.space import Space
from cpga._search.supervisor import Supervisor
from cpga._views.diagnostic_plots import plot_path

if TYPE_CHECKING:
    from matplotlib.axes import Axes

EXTRA_CHANGEPOINTS = 15  # changepoints beyond those that the default penalty takes
Point = tuple[float, Chromosome]  # the score with changes free, and the answer


@dataclass(frozen=True, eq=False)
class PenaltyPath:
    """The result of `penalty_path`.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each answer: `n_changepoints`, `changepoints`, the `score` with changes
        free, and `min_penalty` and `max_penalty`, between which `detect` gives that answer.

    See Also
    --------
    penalty_path : Find the path.

    Examples
    --------
    >>> import cpga
    >>> y = cpga.ts_sim(100, changepoints=[40], shifts=[6], seed=1)
    >>> cpga.penalty_path(y, ar=0).table["changepoints"][1]
    (40,)
    """

    table: pd.DataFrame

    @documented()
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the fit against the number of changepoints. An elbow marks a natural number.

        $parameters

        $returns_axes
        """
        return plot_path(self.table, ax)


def _exact(free: Model, space: Space) -> list[Chromosome] | None:
    squares = free.least_squares()
    hull = None if squares is None else Hull(squares, space, Watch())
    if hull is None or not hull.can_count_regimes(space.most):
        return None
    found = hull.partitioner.solve_each_count(1, hull.most)
    return [Chromosome(splits, (0, 0)) for _, splits in found]


def _searched(free: Model, space: Space, points: dict[int, Point], seed: int) -> list[Chromosome]:
    """Search at the penalty where two neighbours tie, as in Haynes, Eckley and Fearnhead (2017)."""
    scorer, asked = free.scorer(Watch()), set[tuple[int, int]]()

    def search(penalty: float) -> None:
        best = approximate_search(vary_model(free, criterion=penalty), space, Watch())[0]
        point = scorer.evaluate(*best), best
        points[len(best.changepoints)] = min(point, points.get(len(best.changepoints), point))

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
        with Supervisor(free, False) as supervisor:
            outcome = quick_search(free, exactly, seed, supervisor)
        if len(outcome.best.changepoints) == m:
            points[m] = min(points[m], (outcome.score, outcome.best))
    return [best for _, best in points.values()]


def _corners(points: dict[int, Point]) -> list[int]:
    """The numbers of changes on the falling side of the lower convex hull."""

    def penalty(a: int, b: int) -> float:
        return (points[a][0] - points[b][0]) / (b - a)

    hull: list[int] = []
    for m in sorted(points):
        while len(hull) > 1 and penalty(hull[-2], hull[-1]) <= penalty(hull[-1], m):
            hull.pop()
        if not hull or penalty(hull[-1], m) > 1e-9:
            hull.append(m)
    return hull


@documented(
    y=ONE_SERIES,
    ar=AR_ENTRY,
    min_dist=("int", "The minimum number of observed values in a regime, as in `detect`."),
    max_changepoints=("int", "Where the path ends."),
    criterion=("None", "It is refused, since the path tries every penalty."),
    n_changepoints=("None", "It is refused, since the path tries every number."),
    min_shift=("None", "It is refused, since the path has changes of every size."),
    known=("None", "It is refused, since every change is penalised. Give known steps as `exog`."),
)
def penalty_path(
    y: Any,
    *,
    change: ChangeName = "mean",
    trend: bool = False,
    period: Period = None,
    harmonics: Harmonics = None,
    exog: Any = None,
    ar: Order = DEFAULT_AR,
    ma: Order = 0,
    d: int = 0,
    outliers: bool = False,
    transform: Transform | None = None,
    min_shift: None = None,
    weights: Any = None,
    periodic: bool = False,
    family: Family = "gaussian",
    exposure: Any = None,
    criterion: None = None,
    min_dist: int | None = None,
    max_changepoints: int | None = None,
    n_changepoints: None = None,
    known: None = None,
    seed: int | None = 0,
    n_jobs: int = 1,
    progress: bool | Auto = "auto",
) -> PenaltyPath:
    """Find every answer that is best for some penalty, up to `max_changepoints`.

    By default it goes 15 changepoints beyond `detect`'s answer.

    $parameters

    Returns
    -------
    PenaltyPath
        The answers, with the range of penalties in which each is best.

    $raises

    See Also
    --------
    detect : Fit at one penalty.

    References
    ----------
    Haynes, Eckley and Fearnhead (2017), Computationally efficient changepoint detection for a
    range of penalties, Journal of Computational and Graphical Statistics 26.

    Examples
    --------
    >>> import cpga
    >>> y = cpga.ts_sim(300, changepoints=[100, 200], shifts=[6, 3], seed=1)
    >>> cpga.penalty_path(y, ar=0).table["n_changepoints"][:2].tolist()  # no penalty favours one
    [0, 2]
    """
    given = stated_arguments(locals())
    if refused := sorted(given.keys() & {"criterion", "n_changepoints", "min_shift"}):
        raise ValueError(f"penalty_path tries every penalty and number: leave {refused[0]} out.")
    if "known" in given:
        raise ValueError(
            "penalty_path penalises every change alike: leave known out, or give the known "
            "steps as exog."
        )
    model = model_of(single(y), exog, weights, exposure, **Given.of(given).arguments)
    if ar is DEFAULT_AR:
        model = vary_model(model, ar=carried_ar(model.df_resid))
    search = SearchSettings.of("detect", given)
    model, usual = search_model(model, search, progress)
    if max_changepoints is None:
        max_changepoints = len(usual.best.changepoints) + EXTRA_CHANGEPOINTS
    space = space_of(model, dataclasses.replace(search, max_changepoints=max_changepoints))
    free = vary_model(model, criterion=0)
    scorer = free.scorer(Watch())
    start = {len(usual.best.changepoints): (scorer.evaluate(*usual.best), usual.best)}
    answers = _exact(free, space) or _searched(free, space, start, seed_of(search.seed))
    points = {len(best.changepoints): (scorer.evaluate(*best), best) for best in answers}
    numbers = _corners({m: point for m, point in points.items() if point[0] < np.inf})
    scores = np.array([points[m][0] for m in numbers])
    penalties = -np.diff(scores) / np.diff(numbers)
    table = {
        "n_changepoints": numbers,
        "changepoints": [tuple(model.to_positions(points[m][1][0]).tolist()) for m in numbers],
        "min_penalty": np.append(penalties, 0),
        "max_penalty": np.append(np.inf, penalties),
        "score": scores,
    }
    return PenaltyPath(pd.DataFrame(table))

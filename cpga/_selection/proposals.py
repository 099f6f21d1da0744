"""Sets of changes that are worth grading, from the genetic search on the block means."""

from collections.abc import Iterator, Sequence

import numpy as np

from cpga._models.arguments.spec import Spec
from cpga._models.data.stored import Stored
from cpga._models.families.composite import Composite
from cpga._runtime import Watch
from cpga._search.genetic.quick import approximate_search, quick_search
from cpga._search.space import Space
from cpga._search.supervisor import Supervisor
from cpga._selection.marginal import SHAPES, Break
from cpga._selection.settings import Settings
from cpga._series import Series


def _problems(
    means: np.ndarray, shapes: Sequence[str], trends: Sequence[bool], settings: Settings
) -> Iterator[tuple[Composite, Space]]:
    """Shifts with a trend and without, and bends, each scored by BIC under AR(1) errors."""
    means_tried = []
    if "step" in shapes:
        means_tried += [("mean", trend) for trend in trends]
    if "bend" in shapes:
        means_tried.append(("slope", False))
    series = Series(means)
    for change, trend in means_tried:
        spec = Spec(change=change, trend=trend, ar=(0, 1), criterion="bic")
        model = Composite(Stored("ARMAObjective", series, spec))
        min_dist = max(model.min_regime_length, settings.min_blocks)
        yield model, Space.of(model, min_dist, settings.max_proposed)


def propose(
    means: np.ndarray, shapes: Sequence[str], trends: Sequence[bool], seed: int, settings: Settings
) -> list[list[Break]]:
    proposals = []
    for model, space in _problems(means, shapes, trends, settings):
        outcome = quick_search(model, space, seed, Supervisor(model, False), settings.patience)
        shape = "bend" if model.spec.change == "slope" else "step"
        proposals.append([Break(block, shape) for block in outcome.best.changepoints])
    return proposals


def best_fit(means: np.ndarray, settings: Settings) -> tuple[float, np.ndarray]:
    """The lowest BIC that shifts or bends reach, and their fitted values."""
    fits = []
    for model, space in _problems(means, SHAPES, (False, True), settings):
        fits.append((model, *approximate_search(model, space, Watch())))
    model, best, score = min(fits, key=lambda fit: fit[2])
    return score, means - model.residuals(best).resid

"""The candidates, fitted to block means and ranked by one criterion.

The criterion is the modified BIC of Zhang and Siegmund (2007) plus the candidate's prior penalty.
If the best fit with changes leaves heavy-tailed innovations, every fit is scored by that Student's
t likelihood in place of the normal one.
"""

import dataclasses
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from cpga._checks import Chromosome
from cpga._inference.tails import fit_student_t, student_t_gain
from cpga._models.composite import Composite
from cpga._models.fit import Residuals
from cpga._models.model import Model, Stored
from cpga._models.spec import Spec
from cpga._runtime import Watch
from cpga._search.genetic.quick import approximate_search
from cpga._search.space import Space
from cpga._selection.blocks import Blocks
from cpga._selection.candidates import Candidate
from cpga._selection.settings import SETTINGS

SHORT = 70  # blocks, at which a short series' shortness, (SHORT / N)², is 1
MAX_AR = 2  # Block means need few lags, and two allow a cycle of no fixed period.

_checked = lru_cache(Spec.of)  # The same few arguments come again for every series.


@dataclass(frozen=True)
class Fitted:
    """A candidate at one set of changes. Its changepoints count blocks."""

    candidate: Candidate
    model: Model
    best: Chromosome
    mbic: float
    df: float = math.inf  # of the Student's t distribution by which `mbic` was computed

    @property
    def n_changes(self) -> int:
        return len(self.best.changepoints)

    def counts(self, blocks: Blocks) -> np.ndarray:
        """How many observed values of the full series come before each of its changes."""
        return blocks.count_before(self.model.series.observed[list(self.best.changepoints)])

    @cached_property
    def residuals(self) -> Residuals:
        return self.model.residuals(self.best)

    @property
    def penalties(self) -> dict[str, float]:
        """By the name of each setting that adds to the score, the multiple of it that is added."""
        multiples = dict.fromkeys(self.candidate.penalties, 1.0)
        if self.n_changes:
            # A short series can show little more than one shift of level under AR errors.
            shortness = (SHORT / self.model.size) ** 2
            is_plain = self.n_changes == 1 and self.candidate.arguments == {"change": "mean"}
            multiples["short_change_penalty"] = shortness * (not is_plain)
            if self.candidate.change != "slope":
                # Under persistent errors a shift rests on one jump, which is for steps.py to judge.
                ar_sum = self.candidate.arguments.get("d", 0)
                if not ar_sum and self.best.orders[0]:
                    ar_sum = max(0, self.residuals.ar[0].sum())
                multiples["persistence_penalty"] = float(ar_sum) ** SETTINGS.min_blocks
            # Noise gains most from brief regimes, which mBIC charges least.
            regimes = pairwise([0, *self.best.changepoints, self.model.size])
            even = self.model.size / (self.n_changes + 1)
            imbalance = sum(math.log(even / (b - a)) for a, b in regimes) / self.n_changes
            multiples["imbalance_penalty"] = imbalance * (1 + shortness)
        return multiples

    @cached_property
    def score(self) -> float:
        return self.mbic + sum(k * getattr(SETTINGS, name) for name, k in self.penalties.items())

    def with_tails(self, df: float) -> "Fitted":
        if df == math.inf:
            return self
        gain = student_t_gain(self.residuals.standardised, df)
        return dataclasses.replace(self, mbic=self.mbic - gain, df=df)


def build(candidate: Candidate, data: Stored, like: Composite | None = None) -> Composite | None:
    """The candidate's model of these block means, or None if they are too few for it.

    `like` is a model of the same data with the same mean, whose design is then reused.
    """
    arguments = {"ar": (0, MAX_AR)} | candidate.arguments
    if candidate.exponential:
        arguments["trend"] = False
    if candidate.change == "slope":
        # A bend's position is so loosely determined that mBIC would overcharge for it.
        arguments["criterion"] = 2 * math.log(len(data.series.observed)) + SETTINGS.bend_penalty
    try:
        spec = _checked(**arguments)
        return like.with_errors(spec) if like else Composite(data, spec)
    except ValueError:
        return None


def fit_at(candidate: Candidate, model: Model, changepoints: Sequence[int]) -> Fitted:
    return Fitted(candidate, model, *model.best_orders(changepoints))


def search(candidate: Candidate, model: Model, max_changes: int | None = None) -> Fitted:
    """The best fit with at least one change, if there is room for one, and at most so many."""
    min_length = max(model.min_regime_length, SETTINGS.min_blocks)
    if candidate.change != "mean":
        min_length = max(min_length, round(SETTINGS.min_sloped_share * model.size))
    space = Space.of(model, min_length, max_changes)
    best, mbic = approximate_search(model, space, Watch())
    if not best.changepoints and space.most and candidate.change == "mean":
        best, mbic = approximate_search(model, Space.of(model, min_length, 1, 1), Watch())
    return Fitted(candidate, model, best, mbic)


def rank(tasks: Iterable[tuple[Candidate, Stored]]) -> list[Fitted]:
    """Each candidate with no change, and with its best changes if it has any; the best first."""
    fits, by_mean = [], dict[tuple, Composite]()
    for candidate, data in tasks:
        mean = candidate.change, candidate.arguments.get("trend"), candidate.exponential
        model = build(candidate, data, by_mean.get(mean))
        if model is None:
            continue
        by_mean[mean] = model
        if candidate.change == "mean":  # The others are a common trend when nothing changes.
            fits.append(fit_at(candidate, model, ()))
        if candidate.searched and (found := search(candidate, model)).n_changes:
            fits.append(found)
            if (
                found.n_changes > 1
                and found.penalties["short_change_penalty"] > 1 / 2
                and not candidate.penalties
            ):
                fits.append(search(candidate, model, 1))  # One change may win once penalties count.
    fits = [fit for fit in fits if fit.mbic < math.inf]
    changed = min((fit for fit in fits if fit.n_changes), key=lambda fit: fit.mbic, default=None)
    if changed is not None:
        df = fit_student_t(changed.residuals.standardised)[0]
        fits = [fit.with_tails(df) for fit in fits]
    return sorted(fits, key=lambda fit: fit.score)


def independent_columns(
    columns: Sequence[np.ndarray], present: np.ndarray, times: np.ndarray
) -> dict[str, np.ndarray]:
    """As exog, those of the columns that add something to a line and to the ones before."""
    if not columns:
        return {}
    centred = times[present] - times[present].mean()
    line = np.full(len(centred), len(centred) ** -0.5), centred / (np.linalg.norm(centred) or 1)
    basis, kept = np.column_stack(line), {}
    for j, column in enumerate(columns):
        x = column[present]
        remainder = x - basis @ (basis.T @ x)
        size = np.linalg.norm(remainder)
        if size > 1e-3 * np.linalg.norm(x - x.mean()) + 1e-9:
            basis = np.column_stack([basis, remainder / size])
            kept[f"x{j}"] = np.where(present, column, 0)
    return kept

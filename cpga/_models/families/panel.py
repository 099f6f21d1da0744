"""Several columns that share their changepoints. A change may touch only some of them.

Each column is a Composite with its own scale, errors and gaps. The columns' scores add up as if
they were independent, and the prices allow for their not being so: the more a column's innovations
are correlated with another's, the more of the full price it pays for each change.
"""

import dataclasses
import math
from functools import cached_property
from typing import Any

import numpy as np

from cpga._checks import Chromosome
from cpga._models.data.preparation import SCALE_WORDS
from cpga._models.data.stored import Stored
from cpga._models.families.composite import Composite
from cpga._models.fits.fit import Fit, Residuals
from cpga._models.fits.panel_fit import side_by_side
from cpga._models.model import Model
from cpga._runtime import Watch
from cpga._scorers.compiled import Members, PanelScorer, PanelSurrogate


def columns_of(stored: Stored) -> list[Stored]:
    """Each column as a series of its own."""
    return [
        dataclasses.replace(
            stored,
            series=dataclasses.replace(stored.series, values=column.values, name=column.name),
            frame=(),
            learned=column.learned,
        )
        for column in stored.frame
    ]


class Panel(Model):
    learns = True

    def __init__(self, stored: Stored, columns: dict[int, Composite] | None = None) -> None:
        """Each column's errors are held at their fit to its learned changes."""
        self.spec = spec = stored.spec
        spec.refuse("A frame of several columns", periodic="each column has its own seasons")
        spec.refuse("A frame of several columns", min_shift="the columns have their own units")
        self.stored, self.ranges = stored, {"ar": (0, 0), "ma": (0, 0)}
        self.set_series(stored.series)
        self.columns = columns or self.usable(columns_of(self.stored))
        self.first = first = next(iter(self.columns.values()))
        self.min_regime_length = first.min_regime_length
        self.default_min_dist = first.default_min_dist
        self.criterion, self.penalty = spec.criterion_name, first.penalty | {"per_length": 0}

    def usable(self, columns: list[Stored]) -> dict[int, Composite]:
        """Those that vary, by their place. If none does, the first stands for them."""
        models = {}
        varied = [
            k for k, c in enumerate(columns) if (c.series.present != c.series.present[:1]).any()
        ]
        for k in varied or [int(np.argmax([len(column.series.observed) for column in columns]))]:
            try:
                models[k] = Composite(columns[k].with_arguments(criterion=0))
            except ValueError as error:
                raise ValueError(f"Column {columns[k].series.name!r}: {error}") from error
        return models

    @cached_property
    def held(self) -> list[Chromosome]:
        held = []
        for k, column in self.columns.items():
            changes = self.stored.frame[k].learned.changes
            splits = () if changes is None else column.series.splits_at(changes)
            best, score = column.best_orders(splits)
            held.append(best if score < math.inf else column.best_orders(())[0])
        return held

    @cached_property
    def splits(self) -> np.ndarray:
        """For each column, the number of its own values before each of the frame's."""
        splits = np.zeros((len(self.columns), self.size + 1), dtype=np.intc)
        for counts, column in zip(splits, self.columns.values(), strict=True):
            np.cumsum(~np.isnan(column.series.values[self.series.observed]), out=counts[1:])
        return splits

    @cached_property
    def members(self) -> tuple[Members, float]:
        """The frozen columns, and what their costs lack to be their scores where they are held."""
        columns = list(self.columns.values())
        surrogates = [column.errors.surrogate(Watch()) for column in columns]
        members = Members(
            surrogates, self.splits, *self.prices(), self.min_regime_length, self.held
        )
        return members, sum(
            column.scorer(Watch()).evaluate(*at) - members.cost(i, at.changepoints)
            for i, (column, at) in enumerate(zip(columns, self.held, strict=True))
        )

    @cached_property
    def correlation(self) -> np.ndarray:
        """Of the columns' innovations, with 0 in their gaps."""
        e = np.zeros((len(self.columns), self.n))
        for row, column, held in zip(e, self.columns.values(), self.held, strict=True):
            row[column.series.observed] = column.residuals(held).standardised
            row /= np.linalg.norm(row) or 1
        return e @ e.T

    def prices(self) -> tuple[np.ndarray, float]:
        """Of a change in each column, and of its position."""
        count, criterion = len(self.columns), self.spec.criterion
        own, log_n = self.first.n_change_parameters, math.log(self.size)
        alone = (
            criterion if isinstance(criterion, float) else (own + 1 + (criterion != "bic")) * log_n
        )
        entry = min(alone, 2 * own)
        rest = alone - entry
        others = np.abs(self.correlation - np.diag(np.diag(self.correlation))).max(axis=1)
        chance = math.sqrt(2 * math.log(count) / self.size)  # the largest of so many, by chance
        tied = np.clip((others - chance) / (1 - min(chance, 0.9)), 0, 1)
        tied = np.maximum(tied, tied.mean())
        return entry + math.log(count) + tied * rest, math.log(count) + (1 - tied.min()) * rest

    def scorer(self, watch: Watch, with_surrogate: bool = False) -> PanelScorer:
        scorer = PanelScorer(*self.members, watch)
        scorer.surrogate = PanelSurrogate(self.members[0]) if with_surrogate else None
        return scorer

    def own(self, best: Chromosome) -> list[tuple[list[int], Chromosome]]:
        """For each column, the indices of the changes that it takes, and its own chromosome.

        One that has too few values for those takes none.
        """
        splits, found = np.array(best.changepoints, dtype=int), []
        chosen = self.scorer(Watch()).taken(best.changepoints)
        for i, (column, taken) in enumerate(zip(self.columns.values(), chosen, strict=True)):
            own = Chromosome(tuple(self.splits[i, splits[taken]].tolist()), self.held[i].orders)
            found.append((taken, own) if column.can_fit(own) else ([], Chromosome((), own.orders)))
        return found

    def with_columns_fitted_at(self, chromosomes: list[Chromosome]) -> "Panel":
        """With each column's errors and outliers learned at its own changes."""
        frame, columns = list(self.stored.frame), {}
        for (k, column), best in zip(self.columns.items(), chromosomes, strict=True):
            columns[k] = (column.revised(best) if column.learns else None) or column
            stored = columns[k].stored.with_learned(changes=column.to_positions(best.changepoints))
            frame[k] = dataclasses.replace(frame[k], learned=stored.learned)
        return Panel(dataclasses.replace(self.stored, frame=tuple(frame)), columns)

    def initialised(self, alone: Any) -> "Panel":
        if any(column.learned.changes is not None for column in self.stored.frame):
            return self
        priced = (c.variant(criterion=self.spec.criterion) for c in self.columns.values())
        return self.with_columns_fitted_at([alone(column) for column in priced])

    def revised(self, best: Chromosome) -> "Panel | None":
        own = [chromosome for _, chromosome in self.own(best)]
        is_settled = own == self.held and not self.spec.outliers
        return None if is_settled else self.with_columns_fitted_at(own)

    @property
    def notices(self) -> list[str]:
        return self.first.notices

    def orders(self, best: Chromosome) -> dict[str, int]:
        """The columns' highest."""
        found = [c.orders(at) for c, at in zip(self.columns.values(), self.held, strict=True)]
        return {name: max(orders[name] for orders in found) for name in found[0]}

    def order_values(self, orders: Any) -> tuple[int, ...]:
        return 0, 0  # each column has chosen its own

    def residuals(self, best: Chromosome) -> Residuals:
        """Of all the columns, end to end."""
        own = zip(self.columns.values(), self.own(best), strict=True)
        parts = [column.residuals(at) for column, (_, at) in own]
        return Residuals(
            sum(part.loglik for part in parts),
            np.concatenate([part.resid for part in parts]),
            np.concatenate([part.standardised for part in parts]),
            [ar for part in parts for ar in part.ar],
            np.empty(0),
            all(part.perfect for part in parts),
            math.nan,
        )

    def fit(self, best: Chromosome) -> Fit:
        own = zip(self.columns.items(), self.own(best), strict=True)
        fits = {k: (taken, column.fit(at)) for (k, column), (taken, at) in own}
        data = [column.series for column in columns_of(self.stored)]
        return side_by_side(data, fits, len(best.changepoints))

    def describe(self, orders: dict[str, int]) -> str:
        first = self.first
        shared = f"{first.kind.words} that {len(self.stored.names)} columns may share"
        errors = [
            f"up to {words}" if sum(orders.values()) else words
            for words in first.errors.words(orders)
        ]
        aside = ["outliers set aside"] if self.spec.outliers else []
        scale = SCALE_WORDS[self.spec.transform]
        return ", ".join([shared, *first.mean.terms.words, *errors, *aside, *scale])

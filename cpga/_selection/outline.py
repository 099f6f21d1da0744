"""From the changes that were tested or described to the turns of the line."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cpga._inference.level.fitting import Outline, Turn
from cpga._models.arguments.given import Given
from cpga._models.model import Model
from cpga._selection.changes import Change
from cpga._selection.settings import Settings
from cpga._selection.stages import ColumnChanges
from cpga._series import Series


def _turns(changes: Sequence[Change], series: Series) -> list[tuple[Turn, int]]:
    positions = series.to_positions([change.n_before for change in changes]).tolist()
    return [
        (Turn(position, change.direction != 0, change.duration), change.reach)
        for position, change in zip(positions, changes, strict=True)
    ]


@dataclass(frozen=True)
class Sketch:
    """All that the line may show, before it is settled which of it are changepoints."""

    tested: list[Turn]  # the known changes first
    described: list[tuple[Turn, int]]  # Each is left out if it has a turn within so many values.
    slopes: list[tuple[int, int]]
    trend: bool

    @classmethod
    def of(
        cls,
        changes: Sequence[Change],
        tested: ColumnChanges,
        rows: Series,
        known: Sequence[int],
        given: Given,
        settings: Settings,
    ) -> "Sketch":
        """A movement that passed the screening is drawn, even if the caller's limits drop it.

        Only a shift that is smaller than min_shift is not, since the caller calls that none.
        """
        level, series = tested.level, tested.column.series
        jumps = given.spec.change not in ("slope", "variance")
        turns = [Turn(position, jumps) for position in known]
        turns += [turn for turn, _ in _turns(changes, rows)]
        screened = [
            change
            for change in changes
            if change.pvalue <= settings.screening_alpha
            and (change.direction or change.kind == "slope")
        ]
        described = _turns(screened, rows) + _turns(level.described, series)
        if given.spec.min_shift:
            described = [(turn, reach) for turn, reach in described if not turn.jumps]
        slopes = [(series.observed[first], series.observed[last]) for first, last in level.slopes]
        return cls(turns, described, slopes, level.has_trend)

    def outline(self, model: Model, splits: Sequence[int]) -> Outline:
        """With a turn at each of the model's changepoints, and the others that leave them room."""
        observed = model.series.observed
        by_split: dict[int, Turn] = {}
        for turn in self.tested:
            by_split.setdefault(int(observed.searchsorted(turn.position)), turn)
        turns = {split: by_split[split] for split in splits}
        taken = np.zeros(model.size + 1, dtype=bool)
        for split, turn in [*turns.items()]:
            taken[max(0, split - turn.duration // 2) : split + turn.duration // 2 + 1] = True
        for turn, reach in self.described:
            split = int(observed.searchsorted(turn.position))
            is_crowded = taken[max(0, split - reach) : split + reach + 1].any()
            if 0 < split < model.size and not is_crowded:
                turns[split], taken[split] = turn, True
        ordered = sorted(turns)
        positions = model.to_positions(ordered).tolist()
        placed = [turns[at]._replace(position=p) for at, p in zip(ordered, positions, strict=True)]
        return Outline(placed, self.slopes, self.trend)

"""A batch as tables, as a summary and as an HTML page."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from cpga._batches import plots
from cpga._batches.batch import Batch, key_text
from cpga._grids.maps import FDR, draw_maps
from cpga._series.times import label_texts
from cpga._views.markup import document, element, picture, section
from cpga._views.summary import NOTE, Block, Summary, change_table, summary_of
from cpga._views.wording import counted, wrapped

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_PANELS = 24  # past this, a row of marks for each series
MOST_DETAILED = 300  # series whose intervals and models are shown
MOST_DRAWN = 36  # series that get a plot on the page


def largest_first(batch: Batch) -> list[Hashable]:
    """The series that changed, by their largest shift in percent, or else by importance."""
    answers = {key: batch.answer(key) for key, count in batch.counts().items() if count}
    sizes = {key: np.abs(answer.estimates.percents).max() for key, answer in answers.items()}
    if np.isnan(list(sizes.values())).any():
        sizes = {key: answer.importances.max() for key, answer in answers.items()}
    return sorted(sizes, key=lambda key: -sizes[key])


@dataclass(frozen=True)
class Report:
    """Of series that were analysed one by one. A genome and a network each vary its parts."""

    batch: Batch
    title: ClassVar[str] = "Changepoints"
    members: ClassVar[str] = "series"

    def headline(self) -> str:
        batch, counts = self.batch, list(self.batch.counts().values())
        skipped = f" {len(batch.failures)} more could not be analysed." if batch.failures else ""
        total = counted(sum(counts), "changepoint", "No")
        members = "cells" if batch.grid else self.members
        headline = f"{total}, in {np.count_nonzero(counts)} of {len(counts)} {members}.{skipped}"
        if batch.grid is None:
            return headline
        discoveries = int((batch.maps()["qvalue"] <= FDR).sum())
        return (
            f"{headline} Some are chance: at a false discovery rate of {FDR:.0%}, {discoveries} "
            "cells change."
        )

    def opening(self) -> list[str]:
        return [self.headline()]

    def overview(self, first: Sequence[Hashable] = ()) -> pd.DataFrame:
        rows = []
        for key in list(dict.fromkeys([*first, *self.batch.solved]))[:MOST_DETAILED]:
            answer = self.batch.answer(key)
            firsts = answer.series.observed[list(answer.outcome.best.changepoints)]
            after = ", ".join(label_texts(answer.series.labels[firsts])) or "none"
            rows.append((key_text(key), after, answer.model.describe(answer.orders)))
        return pd.DataFrame(rows, columns=[", ".join(self.batch.heading), "changes at", "model"])

    def changes(self) -> list[pd.DataFrame]:
        changed = np.count_nonzero(list(self.batch.counts().values()))
        detailed = 0 < changed <= MOST_DETAILED and self.batch.grid is None
        return [self.batch.tidy(change_table).fillna("")] if detailed else []

    def draw(self, shown: bool, most_panels: int) -> "Figure":
        batch = self.batch
        if batch.grid is not None:
            return draw_maps(batch.maps(), shown)
        if len(batch.solved) > most_panels:
            return plots.marks(batch, shown)
        return plots.panels(batch, list(batch.solved), shown)

    def plot(self, shown: bool = True, most_panels: int = MOST_PANELS) -> "Figure":
        if not self.batch.solved:
            raise ValueError("There is nothing to draw: every series failed.")
        return self.draw(shown, most_panels)

    def whole_picture(self) -> list[str]:
        if not self.batch.solved:
            return []
        return [picture(self.plot(shown=False), "The series and their changes")]

    def sections(self) -> list[str]:
        """Of the page, between its opening and its table of changes."""
        batch = self.batch
        if batch.grid is not None:
            return self.whole_picture()
        changed = largest_first(batch)
        body = [] if changed and len(batch.solved) <= MOST_PANELS else self.whole_picture()
        if changed:
            drawn = changed[:MOST_DRAWN]
            more = f", and {len(changed) - len(drawn)} more below" if changed != drawn else ""
            body.append(element("h2", f"The series that changed, largest first{more}"))
            body.append(picture(plots.panels(batch, drawn, shown=False), "The series that changed"))
        return [*body, *section("Overview", self.overview(changed))]

    def summary(self, warnings: bool = True) -> Summary:
        blocks: list[Block] = [wrapped(*self.opening())]
        blocks += [] if self.batch.grid else [self.overview(), *self.changes()]
        notes = self.batch.notes() if warnings else []
        return summary_of(blocks + [wrapped(f"Warning: {note}") for note in notes])

    def page(self, notices: Sequence[str] = ()) -> str:
        notes, name = dict.fromkeys([*notices, *self.batch.notes()]), self.batch.name
        body = [element("p", part) for part in self.opening()]
        body += [element("p", note, "warning") for note in notes] + self.sections()
        for changes in self.changes():
            body += section("Changes", changes, NOTE)
        return document(self.title + (f": {name}" if name else ""), body)

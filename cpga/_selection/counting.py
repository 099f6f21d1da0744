"""Choosing a model for counts: the cycles and the trend are judged on the ranks."""

import dataclasses
from typing import Any

import numpy as np

from cpga._models.catalogue import restored
from cpga._models.counts import REFUSED
from cpga._models.model import Stored
from cpga._models.spec import Spec
from cpga._selection.contest import Contest
from cpga._selection.families import STATIONARY
from cpga._selection.groundwork import Groundwork
from cpga._selection.judge import Entry, Judge
from cpga._selection.scale import looks_counted


def may_count(data: Stored, given: dict[str, Any]) -> bool:
    """Whether the caller asks for counts, or leaves that open for data that look like them."""
    if "family" in given or "exposure" in data.extras:
        return given.get("family", "count") == "count"
    spec, y = Spec.of(**given), data.series.present
    ruled_out = any(getattr(spec, name) != getattr(Spec, name) for name in REFUSED)
    return (
        not (ruled_out or data.names or "weights" in data.extras)
        and len(y) > 3
        and looks_counted(y)
    )


class CountContest:
    def __init__(self, data: Stored, given: dict[str, Any], *limits: Any) -> None:
        self.data, self.given, self.judge = (
            data,
            given | {"family": "count"},
            dataclasses.replace(Judge(0, *limits), tails=False),
        )
        restored(dataclasses.replace(data, arguments=self.given))  # which checks the counts
        series, exposure = data.series, data.extras.get("exposure", 1)
        with np.errstate(invalid="ignore"):
            rates = dataclasses.replace(series, values=series.values / exposure)
        shaped = {name: value for name, value in given.items() if name in ("period", "harmonics")}
        ranked = dataclasses.replace(data, series=rates, extras={})
        self.ground = Groundwork(ranked, shaped | {"transform": "rank", "periodic": False})
        # Counts that bend or wander are better served by those models, unless asked for.
        self.suits = "family" in given or "exposure" in data.extras
        self.suits = (
            self.suits
            or Contest(self.ground, *limits).ranked()[0].family.arguments["change"] == "mean"
        )

    def ranked(self) -> list[Entry]:
        settled = {name: self.ground.settled.get(name) for name in ("period", "harmonics")}
        usual = settled | {"ar": (0, min(3, self.ground.spare // 30))}
        entries = []
        for family in STATIONARY[: 2 if "trend" not in self.given and self.ground.varies else 1]:
            arguments = usual | family.arguments | self.given
            model = restored(dataclasses.replace(self.data, arguments=arguments))
            found = self.judge.entries(family, model)
            revised = model.learns and model.revised(found[0].best)
            entries += found + (self.judge.entries(family, revised) if revised else [])
        return sorted(entries, key=lambda entry: entry.score)

    def arguments(self, entry: Entry) -> dict[str, Any]:
        return entry.model.stored.arguments

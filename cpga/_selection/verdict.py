"""The winner's own search, and the test that its changes must pass."""

import dataclasses
from typing import Any

from cpga._inference.fitting import SEARCH, searched
from cpga._inference.significance import pvalue
from cpga._models.catalogue import restored
from cpga._models.model import Model, Stored
from cpga._models.spec import Spec
from cpga._search.outcome import Outcome
from cpga._search.space import Space
from cpga._selection.contest import Contest
from cpga._selection.counting import CountContest, may_count
from cpga._selection.frames import FrameContest
from cpga._selection.groundwork import Groundwork
from cpga._selection.judge import Entry

AnyContest = Contest | CountContest | FrameContest


def _contest(data: Stored, given: dict[str, Any], *limits: Any) -> AnyContest:
    if may_count(data, given) and (counts := CountContest(data, given, *limits)).suits:
        return counts
    return (
        FrameContest(data, given, *limits)
        if data.names
        else Contest(Groundwork(data, given), *limits)
    )


def _row(contest: AnyContest, entry: Entry) -> dict[str, Any]:
    """An alternative, as JSON can hold it."""
    limits = {"min_dist": entry.space.min_dist}
    limits |= {"max_changepoints": entry.space.most} if entry.capped else {}
    return {
        "model": entry.model.describe(entry.model.orders(entry.best)),
        "score": float(entry.score),
        "n_changepoints": len(entry.best[0]),
        "changepoints": entry.model.to_positions(entry.best[0]).tolist(),
        "arguments": Spec.of(**contest.arguments(entry)).stored | limits,
    }


def _lists_spikes(entry: Entry, leader: Entry) -> bool:
    """Whether it tells the leader's story, and sets the outliers aside too."""
    same = entry.family == leader.family and len(entry.best[0]) == len(leader.best[0])
    return same and entry.model.stored.arguments.get("outliers", False)


def chosen(data: Stored, given: dict[str, Any], alpha: float) -> tuple[Model, Outcome]:
    search = {name: given.pop(name, default) for name, default in SEARCH.items()}
    contest = _contest(
        data, given, search["min_dist"], search["max_changepoints"], search["n_changepoints"]
    )
    ranked = contest.ranked()

    def fitted(entry: Entry, capped: bool) -> tuple[Model, Outcome]:
        model = restored(dataclasses.replace(data, arguments=contest.arguments(entry)))
        most = len(entry.best[0]) if capped else search["max_changepoints"]
        return searched(
            model, **search | {"min_dist": entry.space.min_dist, "max_changepoints": most}
        )

    winner = next((entry for entry in ranked if _lists_spikes(entry, ranked[0])), ranked[0])
    model, outcome = fitted(winner, winner.capped or not winner.best[0])
    space = Space.of(model, outcome.settings["min_dist"], outcome.settings["max_changepoints"])
    share = winner.family.level
    tested = min(1.0, pvalue(model, space, outcome.best, outcome.score, alpha * share) / share)
    analysis: dict[str, Any] = {"alpha": alpha, "pvalue": tested, "share": share}
    if tested > alpha and outcome.best[0] and search["n_changepoints"] is None:
        analysis["rejected"] = model.to_positions(outcome.best[0]).tolist()
        winner = next(entry for entry in ranked if not entry.best[0])
        model, outcome = fitted(winner, True)
    first = next(i for i, entry in enumerate(ranked) if entry is winner)
    distinct: dict[Any, dict[str, Any]] = {}
    for row in (_row(contest, entry) for entry in ranked[first:]):
        distinct.setdefault((row["model"], *row["changepoints"]), row)
    rows = list(distinct.values())
    found = model.to_positions(outcome.best[0]).tolist()
    rows[0] |= {"changepoints": found, "n_changepoints": len(found)}
    rows[0]["model"] = model.describe(model.orders(outcome.best))
    outcome.analysis = analysis | {"alternatives": rows}
    return model, outcome

"""The winner's own search, and the test that its changes must pass."""

import dataclasses
import itertools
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
from cpga._selection.cycles import SMOOTH_CYCLES
from cpga._selection.families import SHORT, STATIONARY, Family
from cpga._selection.frames import FrameContest
from cpga._selection.groundwork import Groundwork
from cpga._selection.judge import Entry

AnyContest = Contest | CountContest | FrameContest
LONE_SHARE = 0.85  # of alpha, for one shift of level
CENTRED = 6  # the power of that test's weights, which favour the middle as CUSUM's do
TINY = 30  # values, below which even that has no more than its family's share
LEAST_SHARE = 0.25  # of a family's own share, however short the series
FEW_CYCLES_SHARE = 0.5  # a period that is a little off leaves a swing, which passes for a change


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


def _candidates(leader: Entry, ranked: list[Entry]) -> list[Entry]:
    """The leader; and in case it fails its test, one shift of level that also beats no change."""
    ahead = itertools.takewhile(lambda entry: entry.best[0], ranked)
    plain = [e for e in ahead if e.family == STATIONARY[0] and len(e.best[0]) == 1][:1]
    return [leader, *(entry for entry in plain if entry.best[0] != leader.best[0])]


def _tested(family: Family, model: Model, outcome: Outcome, alpha: float) -> dict[str, Any]:
    """Each story has a share of alpha. A lone change is compared with noise's best lone change.

    In a short series the richer stories mostly fit wanders, so one shift of level gets nearly all.
    """
    settings, lone = outcome.settings, len(outcome.best[0]) == 1
    space = Space.of(model, settings["min_dist"], 1 if lone else settings["max_changepoints"])
    share = family.level * max(LEAST_SHARE, min(1, model.size / SHORT) ** 3)
    central = lone and model.size // 6 <= outcome.best[0][0] <= model.size - model.size // 6
    plain = central and family.arguments == STATIONARY[0].arguments
    if plain:
        share = LONE_SHARE if model.size >= TINY else family.level
    if model.n < SMOOTH_CYCLES * max(Spec.of(**model.stored.arguments).periods, default=0):
        share *= FEW_CYCLES_SHARE
    found = pvalue(model, space, outcome.best, outcome.score, alpha * share, CENTRED * plain)
    return {"alpha": alpha, "pvalue": min(1.0, found / share), "share": share}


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

    leader = next((entry for entry in ranked if _lists_spikes(entry, ranked[0])), ranked[0])
    analysis: dict[str, Any] = {}
    for winner in _candidates(leader, ranked):
        model, outcome = fitted(winner, winner.capped or not winner.best[0])
        test = _tested(winner.family, model, outcome, alpha)
        if test["pvalue"] <= alpha or not outcome.best[0] or search["n_changepoints"] is not None:
            analysis = test
            break
        if test["pvalue"] < analysis.get("pvalue", 2):
            analysis = test | {"rejected": model.to_positions(outcome.best[0]).tolist()}
    else:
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

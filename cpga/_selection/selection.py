"""analyze's one path, for series, counts and frames: preprocess, propose changes, and fit them."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cpga._checks import Chromosome
from cpga._inference.fitting import SEARCH, fitted_at, search_model, space_of
from cpga._inference.intervals import evidence
from cpga._inference.known import known_counts, known_positions
from cpga._models.catalogue import build_model
from cpga._models.model import Model, Stored
from cpga._models.panel import Panel
from cpga._runtime import Watch
from cpga._search.outcome import Outcome
from cpga._selection.changes import Change
from cpga._selection.final_model import final_model, least_squares_instead, with_outliers
from cpga._selection.frames import pooled_changes, principal_component, varying_columns
from cpga._selection.preprocessing import preprocess
from cpga._selection.progress import Progress
from cpga._selection.proposal import SMALLEST_CHECKED, Proposal, propose
from cpga._selection.sustained import critical_gain
from cpga._stages import Stages

# Where the final model is this cheap, detect's own search is tried: its length, and a score's cost.
QUICK_LENGTH, QUICK_MICROSECONDS = 3000, 45


def _reported(pvalue: float, alpha: float) -> float:
    """Rounded up to two digits, without crossing alpha."""
    checked = max(pvalue, min(alpha, SMALLEST_CHECKED))
    unit = 10.0 ** (math.floor(math.log10(checked)) - 1)
    rounded = float(f"{math.ceil(checked / unit - 1e-9) * unit:.2g}")
    return alpha if checked <= alpha < rounded else rounded


def _spaced(changes: Sequence[Change], known: Sequence[int], min_dist: int, n: int) -> list[Change]:
    """The changes that leave regimes of at least min_dist; the surer of two that do not."""
    taken, kept = np.zeros(n + 1, dtype=bool), []
    taken[[0, n, *known]] = True
    for change in sorted(changes, key=lambda change: change.pvalue):
        if not taken[max(0, change.count - min_dist + 1) : change.count + min_dist].any():
            taken[change.count] = True
            kept.append(change)
    return kept


def _is_quick(model: Model, n_changes: int) -> bool:
    cost = model.scorer(Watch()).microseconds(n_changes)
    return model.size <= QUICK_LENGTH and (cost <= QUICK_MICROSECONDS or bool(model.stored.names))


def _own_changes(panel: Panel, proposals: Sequence[Proposal], positions: np.ndarray) -> Panel:
    """Each column's errors are first fitted with every change, so that none looks like a walk."""
    chromosomes = []
    for column in panel.columns.values():
        counts = np.unique(np.searchsorted(column.series.observed, positions))
        counts = counts[(counts > 0) & (counts < column.size)]
        chromosomes.append(
            Chromosome(tuple(counts.tolist()), tuple(low for low, _ in column.ranges.values()))
        )
    return panel.holding(chromosomes)


def _pin(
    model: Model, proposals: Sequence[Proposal], positions: np.ndarray, search: dict[str, Any]
) -> tuple[Model, Outcome]:
    """The fit at these changes and the known ones, less any that the model cannot report."""
    known = search["known"]
    everything = np.sort(np.append(positions, known)).astype(np.intp)
    model = with_outliers(model, proposals[0], everything)
    if isinstance(model, Panel):
        model = _own_changes(model, proposals, everything)
    given, counts = known_counts(model, known), np.searchsorted(model.series.observed, positions)
    spaced = _spaced(
        [Change(int(count), 0, "mean") for count in counts],
        given,
        model.min_regime_length,
        model.size,
    )
    kept = np.array(sorted([*given, *(change.count for change in spaced)]), dtype=int)
    while True:
        model, outcome = fitted_at(model, tuple(kept.tolist()), search)
        sizes = model.too_small(outcome.best)
        if isinstance(model, Panel):  # A change that no column takes has no size.
            sizes = (
                np.isin(
                    np.arange(len(kept)), [j for taken, _ in model.own(outcome.best) for j in taken]
                )
                * 1.0
            )
        elif model.stored.arguments["change"] == "season":
            # A cycle's statistic is only a screen: the whole cycle's fit must need the change too.
            sizes = 1 + evidence(model, outcome.best)
        sizes = np.where(np.isin(kept, given), np.inf, sizes) if len(sizes) else sizes
        if sizes.min(initial=1) >= 1:
            return model, outcome
        kept = np.delete(kept, sizes.argmin())


def _fit(
    model: Model,
    proposals: Sequence[Proposal],
    changes: Sequence[Change],
    rows: Stored,
    search: dict[str, Any],
) -> tuple[Model, Outcome, bool]:
    """The final fit, and whether detect's search on the same model would give its changes."""
    series, known = rows.series, np.searchsorted(rows.series.observed, search["known"])
    space = space_of(model, search["min_dist"], search["max_changepoints"])
    min_dist = model.min_regime_length if search["min_dist"] is None else space.min_dist
    most = None if search["max_changepoints"] is None else space.most
    changes = sorted(
        _spaced(changes, known.tolist(), min_dist, len(series.observed))[:most],
        key=lambda change: change.count,
    )
    positions = series.to_positions([change.count for change in changes])
    if _is_quick(model, len(changes)):
        fitted, outcome = search_model(model, **search)
        found = sorted({*fitted.to_positions(outcome.best.changepoints)} - {*search["known"]})
        reaches = [change.reach for change in changes]
        if len(found) == len(positions) and (np.abs(positions - found) <= reaches).all():
            return fitted, outcome, True
    return *_pin(model, proposals, positions, search), False


def _alternatives(
    proposal: Proposal, model: Model, outcome: Outcome, held: Sequence[int]
) -> list[dict[str, Any]]:
    """The answer, and then the other candidates with their scores on the block means."""
    series, blocks = proposal.column.series, proposal.blocks
    rows: list[dict[str, Any]] = []
    for fit in proposal.ranking.fits:
        own = series.to_positions(fit.counts(blocks)).tolist() if fit.n_changes else []
        changepoints = sorted({*own, *held})
        hurdle = critical_gain(fit.model.size) + proposal.ranking.penalty
        words = fit.model.describe(fit.model.orders(fit.best)).split(", ")
        rows.append(
            {
                "model": ", ".join(
                    [w for w in words if "exog" not in w]
                    + ["exponential growth"] * fit.candidate.exponential
                ),
                "score": fit.score + hurdle * bool(fit.n_changes),
                "n_changepoints": len(changepoints),
                "changepoints": changepoints,
                "arguments": fit.candidate.arguments,
            }
        )
    rows.sort(key=lambda row: row["score"])
    answer = {
        "model": model.describe(model.orders(outcome.best)),
        "score": rows[0]["score"] if rows else outcome.score,
        "n_changepoints": len(outcome.best.changepoints),
        "changepoints": model.to_positions(outcome.best.changepoints).tolist(),
        "arguments": model.stored.arguments,
    }
    return [answer, *rows[1:]]


def _test_results(
    found: np.ndarray, changes: Sequence[Change], data: Stored, known: Sequence[int], alpha: float
) -> dict[str, Any]:
    """The p-values of the changes found, by the proposal nearest to each; and the overall one."""
    positions = data.series.to_positions([change.count for change in changes])

    def proposal_of(position: int) -> Change | None:
        if not changes or position in known:
            return None
        nearest = int(np.abs(positions - position).argmin())
        return (
            changes[nearest]
            if abs(positions[nearest] - position) <= 2 * changes[nearest].reach
            else None
        )

    proposed = [proposal_of(position) for position in found]
    pvalues = [None if change is None else change.pvalue for change in proposed]
    failed = [change for change in changes if change.pvalue > alpha]
    overall = min(
        (p for p in [*pvalues, *(change.pvalue for change in failed)] if p is not None), default=1.0
    )
    results = {
        "pvalue": _reported(overall, alpha),
        "unrounded_pvalue": overall,
        "pvalues": [None if p is None else _reported(p, alpha) for p in pvalues],
        # A step's date is in doubt only within the windows that showed it.
        "windows": [change.width + 1 if change and change.sharp else None for change in proposed],
    }
    if failed and not len(found) and overall < 1:
        results["rejected"] = data.series.to_positions(
            [min(failed, key=lambda change: change.pvalue).count]
        ).tolist()
    return results


def select(data: Stored, given: dict[str, Any], alpha: float) -> Stages[tuple[Model, Outcome]]:
    """The model and the changes that pass at alpha. `given` has the caller's arguments.

    Each `yield` ends a stage, where a batch may turn to its next series: see _stages.py.
    """
    search = SEARCH | {name: value for name, value in given.items() if name in SEARCH}
    given = {name: value for name, value in given.items() if name not in SEARCH}
    if len(data.series.observed) < 2:
        build_model(data)  # This raises the error that says so.
    search["known"], stored = known_positions(data.series, search["known"]), varying_columns(data)
    with Progress(search["progress"], 2 * len(stored) + 1) as progress:
        columns, proposals = [], []
        for column in stored:
            progress.begin("scale, cycles and outliers")
            columns.append(preprocess(column, given))
        yield
        for prepared in columns + (
            [principal_component(columns, data.series)] if columns[1:] else []
        ):
            progress.begin("testing for changes")
            known = np.searchsorted(prepared.series.observed, search["known"]).tolist()
            proposals.append((yield from propose(prepared, given, known)))
        yield
        component = proposals.pop() if columns[1:] else None
        changes = pooled_changes(proposals, component, data.series)
        passed = [change for change in changes if change.pvalue <= alpha]
        progress.begin("fitting")
        search["progress"], model = False, final_model(proposals, passed, data, given)
        if "change" not in given and model.stored.arguments["change"] == "season":
            # A regime of a changing cycle needs a whole turn, and the level's changes matter more.
            level = [change for change in changes if not change.second_order]
            sure = [change for change in level if change.pvalue <= alpha]
            if len(_spaced(sure, [], model.min_regime_length, len(data.series.observed))) < len(
                sure
            ):
                changes, passed = (
                    level,
                    [dataclasses.replace(change, kind="mean") for change in sure],
                )
                model = final_model(proposals, passed, data, given)
        yield
        if search["n_changepoints"] is not None or ("criterion" in given and passed):
            # The caller has said how the changes are to be counted.
            model, outcome, reproducible = *search_model(model, **search), True
        else:
            model, outcome, reproducible = _fit(model, proposals, passed, data, search)
            plain = (
                None if given.keys() & {"ar", "ma"} else least_squares_instead(model, outcome.best)
            )
            if plain is not None:
                model, outcome, reproducible = (
                    *fitted_at(plain, outcome.best.changepoints, search),
                    False,
                )
    yield
    found = model.to_positions(outcome.best.changepoints)
    steps = [change.count for change in passed if change.is_step]
    outcome.warnings = []
    outcome.analysis = {
        "alpha": alpha,
        **_test_results(found, changes, data, search["known"], alpha),
        "pinned": not reproducible,
        "periods": [cycle.period for cycle in proposals[0].cycles] if not data.names else [],
        "alternatives": _alternatives(
            component or proposals[0], model, outcome, data.series.to_positions(steps).tolist()
        ),
    }
    return model, outcome

"""A user's own objective: the time to reach the best score, beside peers with the same one."""

import shutil
import subprocess
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
from timing import alternating, show, skip, timed

import cpga

ROUNDS = 3


def seconds_to_reach(score, n, target, **options):
    """Until the search first evaluates a chromosome this good; or its whole time, and False."""
    reached, start = [], time.perf_counter()

    def watched(changepoints, orders):
        value = score(changepoints, orders)
        if value <= target + 1e-6 and not reached:
            reached.append(time.perf_counter() - start)
        return value

    cpga.cptga(cpga.CustomObjective(watched, n), **options)
    return (reached[0], True) if reached else (time.perf_counter() - start, False)


def against_ruptures():
    """Both call the same segment cost, a sum of absolute deviations from the median."""
    try:
        import ruptures
    except ImportError:
        return skip("ruptures / `cptga`", "ruptures is not installed")
    n, pairs, whole, n_reached = 3000, [], [], 0
    for seed in range(ROUNDS):
        y, penalty = alternating(n, 8, 2, [], seed)[0], 2 * np.log(n)
        cost = ruptures.costs.CostL1().fit(y)
        pelt = ruptures.Pelt(custom_cost=cost, min_size=5, jump=1).fit(y)
        theirs, ends = timed(lambda pelt=pelt, penalty=penalty: pelt.predict(penalty))
        known = {}

        def score(changepoints, orders, cost=cost, known=known, penalty=penalty):
            regimes = list(pairwise([0, *changepoints.tolist(), n]))
            known.update({regime: cost.error(*regime) for regime in regimes if regime not in known})
            return sum(known[regime] + penalty for regime in regimes)

        target = cost.sum_of_costs(ends) + penalty * len(ends)
        seconds, (ours, reached) = timed(
            lambda score=score, target=target: seconds_to_reach(score, n, target, min_dist=5)
        )
        pairs.append((theirs, ours))
        whole.append((theirs, seconds))
        n_reached += reached
    note = f"reached in {n_reached} of {ROUNDS}"
    show("ruptures' PELT / `cptga`, until the best score, n = 3000", pairs, note)
    show("the same, until `cptga` stops", whole)


def against_r():
    """Both minimise the same BIC of shifts in mean, written in R and in Python."""
    loads = ["Rscript", "-e", "library(changepointGA)"]
    if not shutil.which("Rscript") or subprocess.run(loads, capture_output=True).returncode:
        return skip("changepointGA / `cptga`, a user's objective", "R does not have the package")
    script, n, pairs, n_reached = Path(__file__).with_name("own_objective.R"), 1000, [], 0
    for seed in range(ROUNDS):
        y = alternating(n, 4, 2, [], seed)[0]
        sums = np.append(0, y.cumsum())

        def bic(changepoints, orders, y=y, sums=sums):
            ends = np.concatenate([[0], changepoints, [n]])
            squares = y @ y - np.sum(np.diff(sums[ends]) ** 2 / np.diff(ends))
            return n * np.log(squares / n) + 3 * len(changepoints) * np.log(n)

        with tempfile.NamedTemporaryFile("w") as file:
            np.savetxt(file.name, y)
            printed = subprocess.check_output(["Rscript", script, file.name, str(seed)])
        theirs, their_best = map(float, printed.split()[-2:])
        ours, reached = seconds_to_reach(bic, n, their_best)
        pairs.append((theirs, ours))
        n_reached += reached
    note = f"reached in {n_reached} of {ROUNDS}"
    show("changepointGA / `cptga`, until R's best score, a user's objective", pairs, note)


def own_objective():
    against_ruptures()
    against_r()

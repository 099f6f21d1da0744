"""`make bench`: each ratio is measured in rounds that time both sides, one after the other."""

import resource
import shutil
import subprocess
import sys
import tempfile
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import cliffs
import features
import growth
import numpy as np
import plain_models
from statsmodels.tsa.arima.model import ARIMA
from timing import alternating, ratio, show, skip, timed

import cpga
import objectives

ROUNDS = 7
TWO = [250, 750]


def series(seed, ma=()):
    return cpga.ts_sim(1000, changepoints=TWO, shifts=[2, -2], ar=[0.5], ma=ma, seed=seed)


AR1, ARMA11 = series(1), series(1, [0.8])


def work_of(result):
    return result.n_generations, result.n_evaluations


def effort(works):
    generations, scores = np.mean(works, axis=0)
    return f"{generations:,.0f} generations, {scores:,.0f} scores"


def statsmodels_fit(changepoints=TWO, order=(1, 0, 1), y=ARMA11):
    columns = np.arange(len(y))[:, None] >= np.array(changepoints)
    return ARIMA(y, 1.0 * columns if len(changepoints) else None, order=order).fit()


def against_r():
    loads = ["Rscript", "-e", "library(changepointGA)"]
    if not shutil.which("Rscript") or subprocess.run(loads, capture_output=True).returncode:
        return skip("changepointGA / cpga", "R does not have the package")
    script = Path(__file__).with_name("changepointGA.R")
    with tempfile.NamedTemporaryFile("w") as file:
        for search in cpga.cptga, cpga.cptgaisl:

            def ours(y, seed, search=search):
                options = {"operators": "paper", "pop_size": 100, "seed": seed}
                return work_of(search(cpga.AR1Objective(y), **options))

            pairs, counts, results = [], [], []
            for seed in range(ROUNDS):
                np.savetxt(file.name, y := series(seed))
                command = ["Rscript", script, file.name, search.__name__, str(seed)]
                seconds, count = map(float, subprocess.check_output(command).split()[-2:])
                runs = [timed(partial(ours, y, 500 * seed + k)) for k in range(500)]
                pairs.append((seconds, np.mean([run[0] for run in runs])))
                counts.append(count)
                results += [run[1] for run in runs]
            note = f"{effort(results)}; R {np.mean(counts):,.0f} generations"
            show(f"changepointGA / `{search.__name__}`, CG-S-5K", pairs, note)


def against_statsmodels():
    objective = cpga.ARMAObjective(ARMA11, ar=1, ma=1, criterion="bic")
    pairs = [
        (timed(statsmodels_fit)[0], timed(lambda: objective(TWO), 500)[0]) for _ in range(ROUNDS)
    ]
    show("statsmodels / one cold ARMA(1, 1) fit", pairs)

    def search(seed, n_jobs=1):
        orders = cpga.ARMAObjective(series(seed, [0.8]), ar=(0, 3), ma=(0, 3), criterion="bic")
        options = {"pop_size": 800, "n_islands": 10, "min_dist": 3, "operators": "paper"}
        return cpga.cptgaisl(orders, seed=seed, n_jobs=n_jobs, **options)

    def twice(seed):
        """Two searches that share nothing: the most that this machine's threads can give."""
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(search, [seed, seed]))

    works = lambda seed: statsmodels_fit(), search, partial(search, n_jobs=2), twice
    runs = [[timed(partial(work, seed)) for work in works] for seed in range(ROUNDS)]
    fit, one, two, both = np.transpose([[seconds for seconds, _ in run] for run in runs])
    note = effort([work_of(run[1][1]) for run in runs])
    show("island search with unknown orders / one statsmodels fit", np.c_[one, fit], note)
    show("that search on 1 thread / on 2", np.c_[one, two])
    show("two such searches in turn / at once", np.c_[2 * one, both], "the machine's limit")


def scaling(name, small, large, size, ar, slack):
    pairs, found = [], []
    for seed in range(ROUNDS):
        y, truth = alternating(*large, size, ar, seed)
        seconds, result = timed(partial(cpga.detect, y))
        pairs.append(
            (seconds, timed(partial(cpga.detect, alternating(*small, size, ar, seed)[0]))[0])
        )
        misses = np.abs(result.changepoints[:, None] - truth).min(axis=0, initial=10**9)
        found.append(np.sum(misses <= slack))
    show(name, pairs, f"at least {min(found)} of {len(truth)} found within {slack}")


def long_series():
    scaling("`detect`, n = 10⁶ / n = 10⁵, 20 shifts", (10**5, 20), (10**6, 20), 1, [0.5], 300)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"| peak memory of the process, MB | {megabytes:.0f} | | |")
    for ar in [], [0.3]:
        name = f"1000 shifts in 10⁵ / 100 in 10⁴, {f'AR(1) {ar[0]}' if ar else 'independent'}"
        scaling(name, (10**4, 100), (10**5, 1000), 3, ar, 10)
    try:
        from skchange.detectors import FPOP
    except ImportError:
        return skip("`detect` / FPOP", "skchange is not installed")

    def make(seed):
        return alternating(10**6, 20, 1, [0.5], seed)[0]

    def peer(y):
        return FPOP().fit_predict(y[:, None])

    peer(make(0))  # which compiles it
    ratio("`detect` / skchange's FPOP, n = 10⁶", make, cpga.detect, peer, ROUNDS)


def extras():
    holed = np.where(np.random.default_rng(0).random(1000) < 0.05, np.nan, AR1)
    plain = partial(cpga.detect, AR1)
    islands = partial(cpga.cptgaisl, cpga.AR1Objective(AR1), operators="paper", pop_size=100)
    for name, top, bottom in (
        ("`detect`, 5% missing / complete", partial(cpga.detect, holed), plain),
        ("`detect` and `confint` / `detect`", lambda: plain().confint(), plain),
        ("cheap objective, `n_jobs` 1 / 2", islands, partial(islands, n_jobs=2)),
    ):
        show(name, [(timed(top, 40)[0], timed(bottom, 40)[0]) for _ in range(ROUNDS)])


def python_objective():
    y = AR1[200:300]

    def bic(changepoints, orders):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return statsmodels_fit(changepoints, (1, 0, 0), y).bic

    objective = cpga.CustomObjective(bic, len(y))
    cpga.cptga(objective, pop_size=60, p_changepoint=0.005, patience=1, n_jobs=2)  # workers stay up
    islands = {"n_islands": 4, "migration_interval": 20, "max_generations": 100}
    for search, options in (
        (cpga.cptga, {"operators": "refined", "max_generations": 150}),
        (cpga.cptga, {"operators": "paper", "max_generations": 300}),
        (cpga.cptgaisl, {"operators": "paper", "p_changepoint": 0.03, **islands}),
    ):
        run = partial(search, objective, **{"pop_size": 40, "p_changepoint": 0.005} | options)
        pairs = [[timed(partial(run, seed=s, n_jobs=k))[0] for k in (1, 2)] for s in range(3)]
        name = f"statsmodels objective, {options['operators']} `{search.__name__}`, `n_jobs` 1 / 2"
        show(name, pairs)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    statsmodels_fit()
    print("| ratio of times | median (range) | ms | work |\n|---|---|---|---|")
    parts = [against_r, against_statsmodels, long_series, extras, python_objective]
    parts += [objectives.own_objective, plain_models.against_fastcpd]
    parts += [
        features.choosing,
        features.real,
        features.grid,
        features.cliffs,
        cliffs.sweep,
        features.many,
        features.against_r_packages,
    ]
    for part in *parts, features.files, growth.growth:
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()

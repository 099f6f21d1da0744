"""The speed of analyze, of many series, of the options and of the reader. speed.py runs these."""

import compileall
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from timing import alternating, ratio, show, skip, timed

import cpga


def r_seconds(package, code, table):
    """How long R takes over `code`, with `table` as d. None if it lacks the package."""
    with tempfile.NamedTemporaryFile() as file:
        table.to_csv(file.name, index=False)
        script = f"library({package}); d <- read.csv('{file.name}'); cat(system.time({code})[3])"
        done = shutil.which("Rscript") and subprocess.run(
            ["Rscript", "-e", script], capture_output=True
        )
    return float(done.stdout.split()[-1]) if done and done.returncode == 0 else None


def shifts(n, seed):
    return alternating(n, 3, 3, [0.5], seed)[0]


def choosing():
    def monthly(seed):
        y = alternating(420, 1, 3, [0.4], seed)[0] + 5 * np.sin(np.arange(420) * np.pi / 6)
        return pd.Series(y, pd.period_range("1980-01", periods=420, freq="M"))

    try:
        from Rbeast import beast

        silent = {"quiet": True, "print_param": False, "print_progress": False}
        peer = partial(beast, period=12, **silent)
        ratio(
            "Rbeast / `analyze`, 420 months",
            "≥ 5",
            monthly,
            lambda y: peer(y.to_numpy()),
            cpga.analyze,
            15,
        )
    except ImportError:
        skip("Rbeast / `analyze`", "Rbeast is not installed")
    ratio(
        "`analyze` / `detect`, n = 10⁵", "≤ 30", partial(shifts, 10**5), cpga.analyze, cpga.detect
    )
    ratio(
        "`analyze`, n = 10⁵ / 10⁴",
        "≤ 15",
        partial(shifts, 10**5),
        cpga.analyze,
        lambda y: cpga.analyze(y[::10]),
    )
    for ar in 0, (0, 3):
        path, plain = (partial(f, ar=ar) for f in (cpga.penalty_path, cpga.detect))
        ratio(f"`penalty_path` / `detect`, `ar={ar}`", "≤ 20", partial(shifts, 1000), path, plain)


def cliffs():
    def holed(n, seed):
        return np.where(np.random.default_rng(seed).random(n) < 0.3, np.nan, shifts(n, seed))

    def yearly(y):
        return cpga.detect(y + 5 * np.sin(2 * np.pi * np.arange(len(y)) / 365), period=365)

    def differences(y):
        return cpga.detect(np.diff(y), ma=(0, 1))

    trends = partial(cpga.detect, change="trend", ma=(0, 1))
    for name, n, make, work in (
        ("`period=365`", 6000, shifts, yearly),
        ("`period=365`, 30% missing", 6000, holed, yearly),
        ('`change="trend", ma=(0, 1)`', 10**4, shifts, trends),
        ("differences with `ma=(0, 1)`", 10**4, shifts, differences),
    ):
        calls = (cpga.detect, n), (work, n), (work, 10 * n)
        plain, short, long = np.transpose(
            [[timed(partial(f, make(size, seed)))[0] for f, size in calls] for seed in range(5)]
        )
        show(f"{name}, n = {n:,} / plain `detect`", "≤ 30", np.c_[short, plain])
        show("the same, 10 times as long / as it is", "≤ 15", np.c_[long, short])


def many():
    def frame(columns, n, seed):
        rng = np.random.default_rng(seed)
        return pd.DataFrame(
            rng.normal(size=(n, columns))
            + rng.normal(size=(n, 1))
            + 3.0 * (np.arange(n) > n / 2)[:, None] * (rng.random(columns) < 0.5)
        )

    ratio(
        "`each`, 2000 series of 500, `n_jobs` 1 / 2",
        "≥ 1.8",
        partial(frame, 2000, 500),
        cpga.each,
        partial(cpga.each, n_jobs=2),
        1,
    )
    ratio(
        "a frame of 200 columns / 20, n = 500",
        "≤ 15",
        partial(frame, 200, 500),
        cpga.detect,
        lambda f: cpga.detect(f.iloc[:, :20]),
    )
    ratio(
        "a frame of 20 columns, n = 5000 / 500",
        "≤ 15",
        partial(frame, 20, 5000),
        cpga.detect,
        lambda f: cpga.detect(f[::10]),
    )
    ratio(
        "`homogenize`, 1000 stations / 100",
        "≤ 12",
        partial(frame, 1000, 1200),
        cpga.homogenize,
        lambda f: cpga.homogenize(f.iloc[:, :100]),
    )


def against_r_packages():
    n, rng = 10**6, np.random.default_rng(0)
    bins = pd.DataFrame({"y": alternating(n, 60, 1, [], 0)[0], "chr": np.arange(n) * 23 // n})
    x = rng.normal(size=1000)
    rows = pd.DataFrame({"x": x, "y": rng.normal(size=1000) + x * np.repeat([1, 2, 0, 1], 250)})
    fixed = {"change": "regression", "exog": x, "ar": 0, "n_changepoints": 3, "min_dist": 50}
    for name, target, seconds, work in (
        (
            "DNAcopy / `segment`, 10⁶ bins",
            "≥ 20",
            r_seconds("DNAcopy", "segment(CNA(d$y, d$chr, seq_along(d$y)), verbose=0)", bins),
            partial(cpga.segment, bins["y"], bins["chr"]),
        ),
        (
            'strucchange / `change="regression"`',
            "≥ 50",
            r_seconds("strucchange", "breakpoints(y ~ x, data=d, h=50, breaks=3)", rows),
            partial(cpga.detect, rows["y"], **fixed),
        ),
    ):
        if seconds is None:
            skip(name, "R does not have the package")
        else:
            show(name, target, [(seconds, timed(work)[0]) for _ in range(3)])


def files():
    def run(*command):
        return lambda _: subprocess.run([sys.executable, *command], check=True, capture_output=True)

    compileall.compile_dir(Path(cpga.__file__).parent, quiet=1)  # as pip has done for pandas
    with tempfile.TemporaryDirectory() as folder:
        large, small = Path(folder, "large.csv"), Path(folder, "small.csv")
        table = pd.DataFrame(
            {
                "time": pd.date_range("2000", periods=10**6, freq="min"),
                "x": shifts(10**6, 0).round(3),
            }
        )
        table.to_csv(large, index=False)
        table[:200].to_csv(small, index=False)
        ratio(
            "`read_series` / `pandas.read_csv`, 10⁶ rows",
            "≤ 3",
            lambda _: large,
            cpga.read_series,
            partial(pd.read_csv, parse_dates=["time"]),
            5,
        )
        for name, target, flags in (
            ("--help", "≤ 0.3", ["--help"]),
            ("detect", "≤ 1.5", ["detect", small]),
        ):
            ratio(
                f"`cpga {name}` / importing pandas",
                target,
                int,
                run("-m", "cpga", *flags),
                run("-c", "import pandas"),
                5,
            )

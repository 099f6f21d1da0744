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
import xarray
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


def monthly(seed):
    y = alternating(420, 1, 3, [0.4], seed)[0] + 5 * np.sin(np.arange(420) * np.pi / 6)
    return pd.Series(y, pd.period_range("1980-01", periods=420, freq="M"))


def choosing():
    try:
        from Rbeast import beast

        silent = {"quiet": True, "print_param": False, "print_progress": False}
        peer = partial(beast, period=12, **silent)
        ratio(
            "Rbeast / `analyze`, 420 months",
            monthly,
            lambda y: peer(y.to_numpy()),
            cpga.analyze,
            41,
        )
    except ImportError:
        skip("Rbeast / `analyze`", "Rbeast is not installed")
    ratio("`analyze` / `detect`, n = 10⁵", partial(shifts, 10**5), cpga.analyze, cpga.detect)
    ratio(
        "`analyze`, n = 10⁵ / 10⁴",
        partial(shifts, 10**5),
        cpga.analyze,
        lambda y: cpga.analyze(y[::10]),
    )
    for ar in 0, (0, 3):
        path, plain = (partial(f, ar=ar) for f in (cpga.penalty_path, cpga.detect))
        ratio(f"`penalty_path` / `detect`, `ar={ar}`", partial(shifts, 1000), path, plain)


def real():
    """The evaluation's series of 1000 values or more, each against a tidy series as long."""
    root = Path(__file__).parents[2]
    sys.path.insert(0, str(root / "workflow/scripts"))
    from evaluation import real_series

    series = [one.y for one in real_series.read_labelled(list(root.glob("data/raw/real/*")))]
    series += [real_series.read_latency(path)[0] for path in root.glob("data/raw/latency/*")]
    if not series:
        return skip("`analyze` on real series", "run `make evaluation` to get them")
    cpga.analyze(series[0])  # which loads its modules
    pairs = [
        (timed(partial(cpga.analyze, y))[0], timed(partial(cpga.detect, shifts(len(y), 0)), 3)[0])
        for y in series
        if len(y) >= 1000
    ]
    show("`analyze` on real series / plain `detect`", pairs, f"{len(pairs)} series")


def grid():
    """beast123's own defaults visit a thirteenth as many models as beast's, so both are timed.

    The grid is timed in strips, so that a drift in the machine's speed falls on both sides alike.
    """
    try:
        from Rbeast import args, beast123
    except ImportError:
        return skip("Rbeast / `each`", "Rbeast is not installed")
    dates = {"time": pd.date_range("1980", periods=420, freq="MS")}
    tables = [pd.concat(map(monthly, range(at, at + 50)), axis=1) for at in range(0, 1000, 50)]

    def maps(table):
        cells = xarray.DataArray(table.to_numpy().reshape(420, 5, 10), dates, ("time", "y", "x"))
        return cpga.each(cells).to_xarray()

    maps(tables[0])  # which loads its modules
    metadata = args(whichDimIsTime=1, period=12, startTime=0, deltaTime=1)
    extra = args(quiet=True, printProgress=False, printParameter=False, numParThreads=1)
    as_beast = {
        "prior": args(seasonMaxKnotNum=10, precPriorType="componentwise"),
        "mcmc": args(samples=8000, thinningFactor=5, burnin=200, maxMoveStepSize=6),
    }
    for name, settings in ("its own", {}), ("`beast`'s", as_beast):
        peer = partial(beast123, metadata=metadata, extra=extra, **settings)
        sides = lambda table, peer=peer: peer(table.to_numpy()), cpga.each, maps
        theirs, *ours = np.transpose(
            [[timed(partial(side, table))[0] for side in sides] for table in tables]
        )
        for form, seconds in zip(("a table", "a grid, with its maps"), ours, strict=True):
            label = f"Rbeast's `beast123` with {name} defaults / `each` on {form}"
            show(label, np.c_[theirs, seconds], "1000 series of 420 months, in strips of 50")


def cliffs():
    def holed(n, seed):
        return np.where(np.random.default_rng(seed).random(n) < 0.3, np.nan, shifts(n, seed))

    def yearly(y):
        return cpga.detect(y + 5 * np.sin(2 * np.pi * np.arange(len(y)) / 365), period=365)

    def differences(y):
        return cpga.detect(np.diff(y), ma=(0, 1))

    plain = partial(shifts, 1000)
    ratio(
        "`detect`, 30% missing / complete",
        int,
        lambda s: cpga.detect(holed(1000, s)),
        lambda s: cpga.detect(plain(s)),
        15,
    )
    ratio(
        "`period=365`, 3 to 6 years / plain `detect`",
        lambda s: shifts(365 * (3 + s % 4), s),
        yearly,
        cpga.detect,
        8,
    )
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
        show(f"{name}, n = {n:,} / plain `detect`", np.c_[short, plain])
        show("the same, 10 times as long / as it is", np.c_[long, short])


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
        partial(frame, 2000, 500),
        cpga.each,
        partial(cpga.each, n_jobs=2),
        1,
    )
    ratio(
        "a frame of 200 columns / 20, n = 500",
        partial(frame, 200, 500),
        cpga.detect,
        lambda f: cpga.detect(f.iloc[:, :20]),
    )
    ratio(
        "a frame of 20 columns, n = 5000 / 500",
        partial(frame, 20, 5000),
        cpga.detect,
        lambda f: cpga.detect(f[::10]),
    )
    ratio(
        "`homogenize`, 1000 stations / 100",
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
    for name, seconds, work in (
        (
            "DNAcopy / `segment`, 10⁶ bins",
            r_seconds("DNAcopy", "segment(CNA(d$y, d$chr, seq_along(d$y)), verbose=0)", bins),
            partial(cpga.segment, bins["y"], bins["chr"]),
        ),
        (
            'strucchange / `change="regression"`',
            r_seconds("strucchange", "breakpoints(y ~ x, data=d, h=50, breaks=3)", rows),
            partial(cpga.detect, rows["y"], **fixed),
        ),
    ):
        if seconds is None:
            skip(name, "R does not have the package")
        else:
            show(name, [(seconds, timed(work)[0]) for _ in range(3)])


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
            lambda _: large,
            cpga.read_series,
            partial(pd.read_csv, parse_dates=["time"]),
            5,
        )
        for name, flags in (
            ("--help", ["--help"]),
            ("detect", ["detect", small]),
        ):
            ratio(
                f"`cpga {name}` / importing pandas",
                int,
                run("-m", "cpga", *flags),
                run("-c", "import pandas"),
                5,
            )
        table[:5000].to_csv(small, index=False)
        ratio(
            "`cpga analyze --html`, n = 5000 / importing pandas and pyplot",
            int,
            run("-m", "cpga", "analyze", small, "--html", Path(folder, "page.html")),
            run("-c", "import pandas, matplotlib.pyplot"),
        )

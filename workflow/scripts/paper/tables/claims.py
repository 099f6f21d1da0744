"""The paper's claims, each with a verdict that is computed from the other tables."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from inputs import Inputs
from layouts import Tables
from replicates import PAPERS

PUBLISHED_REPLICATES = 1000
STANDARD_ERRORS = 3
SPEED_FACTOR = 2  # within which two ratios of times match
VERDICTS = "not reproduced", "partly", "reproduced"


class Claim(NamedTuple):
    claim: str
    published: str
    ours: str
    holds: bool  # The statement is true of our run.
    matches: bool  # Our figure is the paper's, within chance.


class Rate(NamedTuple):
    """A percentage in both studies, with its variances."""

    ours: float
    published: float
    our_variance: float
    published_variance: float

    def less(self, other: "Rate") -> "Rate":
        return Rate(
            self.ours - other.ours,
            self.published - other.published,
            self.our_variance + other.our_variance,
            self.published_variance + other.published_variance,
        )

    def matches(self) -> bool:
        error = np.sqrt(self.our_variance + self.published_variance)
        return bool(abs(self.ours - self.published) <= STANDARD_ERRORS * error)


def row_of(table: pd.DataFrame, **where: Any) -> pd.Series:
    for column, value in where.items():
        table = table[table[column] == value]
    return table.iloc[0]


def rate(table: pd.DataFrame, **where: Any) -> Rate:
    row = row_of(table, **where)
    variance = row["published"] * (100 - row["published"]) / PUBLISHED_REPLICATES
    return Rate(row["percent"], row["published"], row["se"] ** 2, variance)


def gain(claim: str, better: Rate, worse: Rate) -> Claim:
    """The two rates' errors are taken as independent, as the paper gives no more."""
    difference = better.less(worse)
    holds = difference.ours > STANDARD_ERRORS * np.sqrt(difference.our_variance)
    figures = f"{difference.published:+.1f} points", f"{difference.ours:+.1f} points"
    return Claim(claim, *figures, bool(holds), difference.matches())


def shares_above(claim: str, least: float, rates: list[Rate]) -> Claim:
    return Claim(
        claim,
        ", ".join(f"{one.published:.1f}%" for one in rates),
        ", ".join(f"{one.ours:.1f}%" for one in rates),
        all(one.ours > least for one in rates),
        all(one.matches() for one in rates),
    )


def speed(inputs: Inputs, claim: str, cell: str, least: float) -> Claim:
    row = row_of(inputs.rows("versus_published"), cell=f"GA-S-1K over {cell}")
    published, ours = float(row["published"]), float(row["ours"])
    return Claim(
        claim,
        f"{published:,.0f} times",
        f"{ours:,.0f} times",
        ours > least,
        1 / SPEED_FACTOR <= ours / published <= SPEED_FACTOR,
    )


def speeds(inputs: Inputs) -> Iterator[Claim]:
    claim = "Integer chromosomes are much faster than binary ones."
    yield speed(inputs, claim, "CG-S-1K, basic", SPEED_FACTOR)
    claim = "On islands, even the largest population is over 150 times faster."
    yield speed(inputs, claim, "CG-L-5K, island", 150)


def mean_rate(rates: list[Rate]) -> Rate:
    ours, published, *variances = np.mean(rates, axis=0)
    return Rate(ours, published, *np.divide(variances, len(rates)))


def islands_and_min_dist(inputs: Inputs) -> Iterator[Claim]:
    counts = inputs.rows("changepoint_counts", m=str).query("m == '2'")
    scenarios = "CG-S-1K", "CG-S-5K", "CG-M-5K", "CG-L-5K"
    basic, island = (
        mean_rate([rate(counts, scenario=name, search=search, min_dist=1) for name in scenarios])
        for search in ("basic", "island")
    )
    yield gain("Islands find two changepoints more often than one population.", island, basic)
    short, longer = (rate(counts, scenario="CG-S-1K", search="basic", min_dist=k) for k in (1, 3))
    yield gain(
        "At the smallest budget, a minDist of 3 finds them more often than 1.", longer, short
    )


def simulations(inputs: Inputs) -> Iterator[Claim]:
    counts = inputs.rows("changepoint_counts", m=str).query("min_dist == 1 and m == '2'")
    binary, small, large = (
        rate(counts, scenario=name, search="basic") for name in ("GA-S-1K", "CG-S-1K", "CG-L-5K")
    )
    yield gain("With a large population they find the true number more often.", large, binary)
    yield gain("A large population finds it more often than a small one.", large, small)

    quiet = inputs.rows("no_changepoints").query("scenario == 'CG-M-5K' and mode == 'sequential'")
    rates = [rate(quiet, search=search) for search in ("basic", "island")]
    yield shares_above("Stationary series nearly always get no changepoint.", 95, rates)

    orders = inputs.rows("order_selection").rename(columns={"value": "percent"})
    basic, island = (
        rate(orders, scenario=PAPERS, search=search, outcome="(1, 1)")
        for search in ("basic", "island")
    )
    yield shares_above("The true ARMA orders are found in most series.", 50, [basic, island])
    yield gain("Islands find the true orders more often than one population.", island, basic)

    six = inputs.rows("six_changepoints").fillna({"changepoints": ""})
    by_mode = six.groupby(["replicate", "a", "scenario", "search"])["changepoints"].nunique()
    same = 100 * float((by_mode == 1).mean())
    claim = "Parallel runs find what sequential runs do."
    yield Claim(claim, "nearly identical", f"{same:.0f}% identical", same > 50, same > 95)


def examples(inputs: Inputs) -> Iterator[Claim]:
    """Those whose data are missing are left out."""
    versus = inputs.rows("versus_published").query("verdict != 'missing data'")
    agree = versus[versus["cell"].str.endswith("solution's score")]["verdict"] == "agrees"
    claim = "The printed solutions have the printed scores."
    ours = f"{agree.sum()} to the last digit"
    yield Claim(claim, f"{len(agree)} scores", ours, bool(agree.any()), bool(agree.all()))

    for run in inputs.rows("printed_runs").query("example == 'aCGH'").to_dict("records"):
        yield Claim(
            f"The search reaches a BIC of {run['published']:.2f} on the aCGH profile.",
            "one run",
            f"{run['as_good']} of {run['seeds']} runs",
            run["as_good"] > 0,
            run["as_good"] >= run["seeds"] / 2,
        )

    if atlanta := inputs.fits("atlanta"):
        models = ["common trend", "mean shifts", "trend shifts"]
        printed = [atlanta[model, "published, island"].score for model in models]
        best = [atlanta[model, "refined, island"].score for model in models]
        yield Claim(
            "A common trend fits Atlanta better than mean shifts or trend shifts.",
            "BIC " + ", ".join(f"{score:.1f}" for score in printed),
            "BIC " + ", ".join(f"{score:.1f}" for score in best),
            best[0] == min(best),
            bool(np.array_equal(np.argsort(printed), np.argsort(best))),
        )

    test = row_of(versus, cell="C, p-value")
    yield Claim(
        "The supplement's single change is significant.",
        f"p = {float(test['published']):.3f}",
        f"p = {test['ours']}",
        float(test["ours"]) < 0.05,
        test["verdict"] == "agrees",
    )


def build(inputs: Inputs) -> Tables:
    tidy = pd.DataFrame(
        [*speeds(inputs), *simulations(inputs), *islands_and_min_dist(inputs), *examples(inputs)]
    )
    met = tidy[["holds", "matches"]].sum(axis="columns")
    tidy["verdict"] = [VERDICTS[count] for count in met]
    return tidy, tidy.drop(columns=["holds", "matches"])

"""What several tables share, in their tidy form and their printed form."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from inputs import Fit

Tables = tuple[pd.DataFrame, pd.DataFrame]
CELL = ["scenario", "search", "min_dist"]


def shares(rows: pd.DataFrame, by: list[str], column: str, outcomes: list[Any]) -> pd.DataFrame:
    """The percentage of each outcome in each group, with its Monte Carlo standard error."""
    records = []
    for key, group in rows.groupby(by, sort=False):
        for outcome in outcomes:
            share, n = np.mean(group[column] == outcome), len(group)
            error = np.sqrt(share * (1 - share) / n)
            records.append([*key, outcome, 100 * share, 100 * error, n])
    return pd.DataFrame(records, columns=[*by, column, "percent", "se", "replicates"])


def binned(m: pd.Series, most: int) -> tuple[pd.Series, list[str]]:
    outcomes = [*map(str, range(most + 1)), f">{most}"]
    return m.clip(upper=most + 1).map(outcomes.__getitem__), outcomes


def spread(tidy: pd.DataFrame, rows: list[str], column: str, value: str, form: str) -> pd.DataFrame:
    """A column for each value of `column`, in the order in which things first appear."""
    text = tidy.assign(text=tidy[value].map(form.format))
    wide = text.pivot_table("text", rows, column, aggfunc="first", sort=False)
    return wide[list(tidy[column].unique())].reset_index().rename_axis(columns=None)


def solutions(fits: Iterable[Fit], shown: str = "changepoints") -> Tables:
    """A row for each fit. `shown` names the column that prints its changepoints."""
    records = []
    for fit in fits:
        result, interval = fit.result, fit.result.confint()
        ends = interval[["changepoint_label", "lower_label", "upper_label"]].to_numpy()
        criterion = result.settings.get("criterion", "two-step bic")
        published = fit.method.startswith("published")
        records.append(
            {
                "example": fit.example,
                "method": fit.method,
                "m": len(result.changepoints),
                "changepoints": " ".join(map(str, result.changepoints)),
                "intervals": ", ".join(f"{t} [{a}–{b}]" if a < b else str(t) for t, a, b in ends),
                **result.orders,
                "criterion": criterion if fit.ratio is None else "ratio",
                "score": fit.score,
                "exact": result.exact,
                "generations": None if published else result.n_generations,
                "trend": result.params.get("trend"),
                "trend_se": result.bse.get("trend"),
                "pvalue": fit.pvalue,
            }
        )
    tidy = pd.DataFrame(records).dropna(axis="columns", how="all")
    if shown == "changepoints":
        del tidy["intervals"]
    layout = tidy[["example", "method"]].assign(
        changepoints=tidy[shown],
        orders=[f"({p}, {q})" for p, q in zip(tidy["ar"], tidy["ma"], strict=True)],
        criterion=tidy["criterion"],
        score=tidy["score"].map("{:.4f}".format),
    )
    layout["example"] = layout["example"].mask(layout["example"].duplicated(), "")
    return tidy, layout


def percent_right(rows: pd.DataFrame) -> Tables:
    """The mean of the column `right`, by setting and over each panel's settings."""
    cells = ["panel", "setting", "method"]
    rows = pd.concat([rows, rows.assign(setting="mean")]).astype({"right": float})
    groups = (100 * rows["right"]).groupby([rows[name] for name in cells], sort=False)
    tidy = groups.agg(percent="mean", se="sem", series="size").reset_index()
    return tidy, spread(tidy, cells[:2], "method", "percent", "{:.1f}")


def beside(ours: pd.Series, published: pd.Series, form: str = "{:.1f}") -> list[str]:
    """Each of our values, and in brackets the paper's where it has one."""
    return [
        form.format(value) if np.isnan(printed) else f"{form} ({form})".format(value, printed)
        for value, printed in zip(ours, published, strict=True)
    ]

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from inputs import Inputs
from layouts import CELL, Tables
from replicates import PAPERS

PUBLISHED_REPLICATES = 1000
ESTIMATES = {
    "p-value": lambda fit: fit.pvalue,
    "trend": lambda fit: fit.result.params["trend"],
    "trend s.e.": lambda fit: fit.result.bse["trend"],
    "last year": lambda fit: fit.result.fitted.index[-1],
    "years": lambda fit: " ".join(map(str, fit.result.labels)),
}


class Line(NamedTuple):
    source: str
    cell: str
    published: str
    ours: str
    verdict: str
    se: float | None = None
    ratio: float | None = None  # published over ours


def joined(inputs: Inputs, name: str, keys: list[str]) -> Iterator[tuple[str, dict[Any, Any]]]:
    """Each published row, named, with the same row of ours. Its printed value is `printed`."""
    ours = inputs.rows(name, **dict.fromkeys(keys, str))
    if "scenario" not in keys:
        ours = ours[ours["scenario"].isin([PAPERS, "CG-M-5K"])]
    ours = ours.drop(columns="published")
    published = pd.read_csv(inputs.files[f"published_{name}"][0], dtype=str)
    published = published.rename(columns={published.columns[-1]: "printed"})
    for row in published.merge(ours, on=keys, validate="one_to_one").to_dict("records"):
        parts = (f"{key} = {row[key]}" if key in ("min_dist", "m") else row[key] for key in keys)
        yield ", ".join(parts), row


def frequency(source: str, cell: str, printed: str, percent: float, replicates: int) -> Line:
    sizes = np.array([PUBLISHED_REPLICATES, replicates])
    pooled = np.average([float(printed), percent], weights=sizes)
    se = np.sqrt(pooled * (100 - pooled) * np.sum(1 / sizes))
    if pooled == 0:
        return Line(source, cell, printed, "0.0", "zero in both")
    verdict = "agrees" if abs(percent - float(printed)) <= 3 * se else "differs"
    return Line(source, cell, printed, f"{percent:.1f}", verdict, se)


def studies(inputs: Inputs) -> Iterator[Line]:
    for cell, row in joined(inputs, "changepoint_counts", [*CELL, "m"]):
        yield frequency("Table 4", cell, row["printed"], row["percent"], row["replicates"])
    for cell, row in joined(inputs, "no_changepoints", ["search", "mode"]):
        yield frequency("Section 4.1.3", cell, row["printed"], row["percent"], row["replicates"])
    for cell, row in joined(inputs, "order_selection", ["search", "quantity", "outcome"]):
        if row["quantity"] != "distance":
            yield frequency("Table 5", cell, row["printed"], row["value"], row["replicates"])
            continue
        se = row["se"] * np.sqrt(1 + row["replicates"] / PUBLISHED_REPLICATES)
        verdict = "agrees" if abs(row["value"] - float(row["printed"])) <= 3 * se else "differs"
        yield Line("Section 4.2", cell, row["printed"], f"{row['value']:.3f}", verdict, se)


def times(inputs: Inputs) -> Iterator[Line]:
    for cell, row in joined(inputs, "runtime", CELL):
        ours, ratio = f"{row['seconds']:.3g}", float(row["printed"]) / row["seconds"]
        yield Line("Table 3", cell, row["printed"], ours, "ratio only", row["seconds_se"], ratio)
    seconds = inputs.rows("runtime").query("min_dist == 1").set_index(CELL[:2])["seconds"].to_dict()
    for scenario, search, printed in inputs.rows("published_speedups").to_numpy():
        gain = seconds["GA-S-1K", search] / seconds[scenario, search]
        cell = f"GA-S-1K over {scenario}, {search}"
        yield Line(
            "Speed-ups", cell, str(printed), f"{gain:.3g}", "ratio only", None, printed / gain
        )


def to_its_digits(source: str, cell: str, printed: str, value: Any) -> Line:
    digits = len(printed.partition(".")[2])
    ours = f"{value:.{digits}f}" if digits else str(value)
    if digits and float(ours) == 0:
        ours = f"{value:.2g}"
    return Line(source, cell, printed, ours, "agrees" if ours == printed else "differs")


def examples(inputs: Inputs) -> Iterator[Line]:
    fits = inputs.fits("simulated") | inputs.fits("acgh") | inputs.fits("atlanta")
    solutions = pd.read_csv(inputs.files["published_solutions"][0], dtype=str)
    for name, search, printed in solutions[["example", "search", "score"]].to_numpy():
        cell = f"{name}, {search}, the printed solution's score"
        fit = fits.get((name, f"published, {search}"))
        if fit is None:
            yield Line("Printed runs", cell, printed, "", "missing data")
        else:
            yield to_its_digits("Printed runs", cell, printed, fit.score)
    for row in inputs.rows("printed_runs").to_dict("records"):
        cell = f"{row['example']}, {row['search']}, runs that score as well"
        rate = f"{row['as_good']} of {row['seeds']}"
        yield Line("Printed runs", cell, "one run", rate, "rate only")
    for name, quantity, text in inputs.rows("published_estimates", value=str).to_numpy():
        cell, fit = f"{name}, {quantity}", fits.get((name, "published, island"))
        if fit is None:
            yield Line("Estimates", cell, text, "", "missing data")
        else:
            yield to_its_digits("Estimates", cell, text, ESTIMATES[quantity](fit))


def build(inputs: Inputs) -> Tables:
    tidy = pd.DataFrame([*examples(inputs), *studies(inputs), *times(inputs)])
    tidy = tidy[["source", "cell", "published", "ours", "se", "ratio", "verdict"]]
    layout = tidy.assign(
        se=tidy["se"].map("{:.2g}".format, na_action="ignore"),
        ratio=tidy["ratio"].map("{:,.0f}×".format, na_action="ignore"),
    )
    layout = layout[layout["verdict"] != "zero in both"]
    return tidy, layout.rename(columns={"se": "s.e."})

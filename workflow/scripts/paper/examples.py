"""The single series of the paper, each with its model and its search settings."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

import cpga

Solutions = Iterator[tuple[str, list[cpga.Result]]]
N_SEEDS = 20  # for the paper's operators, whose answers vary


@dataclass(frozen=True)
class Example:
    y: Any
    model: dict[str, Any] | None  # the arguments of ARMAObjective; None for AR1Objective
    budget: dict[str, Any]
    n_islands: int
    basic: bool = False  # whether the paper runs the basic search too
    compared: cpga.Result | None = None  # its fit in a comparison of the same series' models

    def objective(self, **orders: int) -> Any:
        if self.model is None:
            return cpga.AR1Objective(self.y)
        model: dict[str, Any] = self.model | orders
        return cpga.ARMAObjective(self.y, criterion="bic", **model)

    def at(self, changepoints: list[int], **orders: int) -> cpga.Result:
        return self.objective(**orders).fit(changepoints, min_dist=self.budget.get("min_dist"))

    def search(self, kind: str, operators: str, seed: int) -> cpga.Result:
        options: dict[str, Any] = self.budget | {"operators": operators, "seed": seed, "n_jobs": 1}
        if kind == "basic":
            return cpga.cptga(self.objective(), **options)
        return cpga.cptgaisl(self.objective(), n_islands=self.n_islands, **options)

    def solutions(self, seed: int) -> Solutions:
        """Each method, with its result for each seed."""
        single = "max_changepoints" in self.budget
        kinds = ["basic", "island"] if self.basic else ["island"]
        for kind in kinds:
            operators = "amoc" if single else "paper"
            runs = [self.search(kind, operators, seed + i) for i in range(N_SEEDS)]
            yield f"paper's operators, {kind}", runs
        for kind in kinds:
            yield f"refined, {kind}", [self.search(kind, "refined", seed)]
        if self.compared is not None:
            yield "detect, same criterion", [self.compared]
        elif self.model is not None and not single:
            same: dict[str, Any] = self.model | {
                "min_dist": self.budget["min_dist"],
                "criterion": "bic",
            }
            yield "detect, same criterion", [cpga.detect(self.y, **same)]
        mean = {k: v for k, v in (self.model or {}).items() if k in ("change", "trend")}
        yield "detect, defaults", [cpga.detect(self.y, **mean)]


def simulated(raw: list[str]) -> dict[str, Example]:
    """The R package starts a regime at CpLoc, so its 250 and 750 are 249 and 749 here."""

    def series(seed: int, changepoints: list[int], **more: Any) -> Any:
        more |= {"changepoints": changepoints, "shifts": [2, -2][: len(changepoints)]}
        return cpga.ts_sim(1000, intercept=0.5, ar=[0.5], seed=seed, rng="r", **more)

    b, orders = series(123456, [249, 749], ma=[0.8]), {"ar": (0, 3), "ma": (0, 3)}
    return {
        "A": Example(series(12345, [249, 749]), None, {"pop_size": 100}, 5, True),
        "B": Example(b, orders, {"pop_size": 800, "min_dist": 3}, 10, True),
        "C": Example(series(1234, [499]), {"ar": 1}, {"max_changepoints": 1}, 5, True),
    }


def _table(raw: list[str]) -> pd.DataFrame:
    import rdata

    (table,) = rdata.read_rda(raw[0]).values()
    return table


def acgh(raw: list[str]) -> dict[str, Example]:
    y = pd.Series(_table(raw)["GBM29"].to_numpy(float), name="Log intensity ratio")
    y.index = pd.RangeIndex(1, len(y) + 1, name="Probe")
    return {"aCGH": Example(y, {"ar": 0}, {"pop_size": 400, "min_dist": 1}, 10)}


def atlanta(raw: list[str]) -> dict[str, Example]:
    table = _table(raw)
    years = pd.Index(table["Year"].to_numpy(int), name="Year")
    y = pd.Series(table["Temp"].to_numpy(float), years, name="Temperature (°C)")
    models: dict[str, tuple[dict[str, Any], int]] = {
        "mean shifts": ({}, 2),
        "common trend": ({"trend": True}, 2),
        "trend shifts": ({"change": "trend"}, 3),  # a line fits any two points
        "mean shifts, AR(1)": ({"ar": 1}, 2),
    }
    stated = {name: model | {"min_dist": least} for name, (model, least) in models.items()}
    fits = cpga.compare(y, stated, ar=(0, 3), criterion="bic").results
    return {
        name: Example(
            y, {"ar": (0, 3)} | model, {"pop_size": 400, "min_dist": least}, 10, compared=fits[name]
        )
        for name, (model, least) in models.items()
    }


def nile() -> cpga.Result:
    from statsmodels.datasets.nile import load_pandas

    flow = load_pandas().data.astype({"year": int}).set_index("year")["volume"]
    return cpga.detect(flow.rename("Flow (10⁸ m³)").rename_axis("Year"))

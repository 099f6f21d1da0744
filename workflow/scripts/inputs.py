"""Reading what the simulations and fits have stored."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

import cpga


@dataclass(frozen=True)
class Fit:
    example: str
    method: str
    result: cpga.Result
    ratio: float | None = None  # of likelihoods, where the example is a test
    pvalue: float | None = None
    scores: Sequence[float] = ()  # one for each seed

    @property
    def score(self) -> float:
        return self.result.score if self.ratio is None else -self.ratio


@dataclass(frozen=True)
class Inputs:
    files: Mapping[str, Sequence[str]]
    scenarios: Mapping[str, Mapping[str, Any]] | None = None

    def rows(self, name: str, **options: Any) -> pd.DataFrame:
        parts = [
            pd.read_csv(path, dtype={"changepoints": str} | options) for path in self.files[name]
        ]
        return pd.concat(parts, ignore_index=True)

    def published(self, name: str, **types: Any) -> pd.DataFrame:
        """The paper's table, with its values as the column `published`."""
        table = self.rows(f"published_{name}", **types)
        return table.rename(columns={table.columns[-1]: "published"})

    def fits(self, name: str) -> dict[tuple[str, str], Fit]:
        """By example and method. None, if their data set is missing."""
        records = [
            r for path in self.files.get(name, []) for r in json.loads(Path(path).read_text())
        ]
        return {
            (r["example"], r["method"]): Fit(**r | {"result": cpga.Result.from_json(r["result"])})
            for r in records
        }

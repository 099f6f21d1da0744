"""The published solutions of one group of examples as cpga scores them, and its own beside them."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd

import cpga
import job
from paper import examples


def stored(example: str, method: str, result: cpga.Result, **more: Any) -> dict[str, Any]:
    return {"example": example, "method": method, "result": result.to_json(), **more}


def fits(group: dict[str, examples.Example]) -> Iterator[dict[str, Any]]:
    """Of several runs, the one with the median score is stored, with the scores of all."""
    published = pd.read_csv(snakemake.input.published)
    for name, example in group.items():
        found = []
        for row in published[published["example"] == name].to_dict("records"):
            changepoints = list(map(int, row["changepoints"].split()))
            result = example.at(changepoints, ar=row["ar"], ma=row["ma"])
            found.append((f"published, {row['search']}", [result]))
        found += example.solutions(snakemake.params.seed)
        for method, runs in found:
            result = sorted(runs, key=lambda run: run.score)[len(runs) // 2]
            more: dict[str, Any] = {"scores": [run.score for run in runs]}
            if name == "C" and result.settings["criterion"] == "bic":
                free = cpga.ARMAObjective(example.y, ar=1, criterion=0)
                more["ratio"] = free([]) - free(result.changepoints)
                more["pvalue"] = cpga.amoc_test(example.y).asymptotic_pvalue
                more["scores"] = [free(run.changepoints) - free([]) for run in runs]
            yield stored(name, method, result, **more)


snakemake = job.start(globals())
if snakemake.wildcards.name == "nile":
    records = [stored("Nile", "detect, defaults", examples.nile())]
else:
    raw = snakemake.input[1:]
    records = list(fits(getattr(examples, snakemake.wildcards.name)(raw)))
job.write(snakemake.output[0], json.dumps(records))

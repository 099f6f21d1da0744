"""The published solutions of one group of examples as cpga scores them, and its own beside them."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd

import cpga
import examples
import job


def stored(example: str, method: str, result: cpga.Result, **more: float) -> dict[str, Any]:
    return {"example": example, "method": method, "result": result.to_json(), **more}


def fits(group: dict[str, examples.Example]) -> Iterator[dict[str, Any]]:
    published = pd.read_csv(snakemake.input.published)
    for name, example in group.items():
        found = []
        for row in published[published["example"] == name].to_dict("records"):
            changepoints = list(map(int, row["changepoints"].split()))
            result = example.at(changepoints, ar=row["ar"], ma=row["ma"])
            found.append((f"published, {row['search']}", result))
        for method, result in (
            *found,
            *example.solutions(snakemake.params.seed, snakemake.threads),
        ):
            test = {}
            if name == "C" and result.settings["criterion"] == "bic":
                free = cpga.ARMAObjective(example.y, ar=1, criterion=0)
                ratio = free([]) - free(result.changepoints)
                test = {"ratio": ratio, "pvalue": cpga.amoc_test(example.y).pvalue}
            yield stored(name, method, result, **test)


snakemake = job.start(globals())
if snakemake.wildcards.name == "nile":
    records = [stored("Nile", "detect, defaults", examples.nile())]
else:
    raw = snakemake.input[1:]
    records = list(fits(getattr(examples, snakemake.wildcards.name)(raw)))
job.write(snakemake.output[0], json.dumps(records))

"""One chunk of a study: a row for each search on each replicate."""

import importlib
import os
import sys

import pandas as pd

import job
from replicates import Replicate

snakemake = job.start(globals())
where, params = snakemake.wildcards, snakemake.params
study = importlib.import_module(f"{params.part}.studies.{where.study}")
cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
threads = min(snakemake.threads, cores or 1)
print(f"threads: {threads}; BLAS threads: {os.environ['OPENBLAS_NUM_THREADS']}", file=sys.stderr)
files = dict(snakemake.input.items())
rows = [
    {"replicate": number, "mode": where.mode, "threads": threads, **row}
    for number in range(int(where.first), int(where.last) + 1)
    for row in study.run(
        Replicate(params.seed, where.study, number, threads, params.scenarios, files)
    )
]
job.write(snakemake.output[0], pd.DataFrame(rows).to_csv(index=False))

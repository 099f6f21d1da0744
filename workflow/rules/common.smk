# Paths, cores, and the digests by which a change of code reruns a job.

import fcntl
import hashlib
import json
import os
import re
import shlex
import sys
from pathlib import Path

import yaml
from snakemake.exceptions import WorkflowError

BASE = Path(os.path.relpath(HOME))
ROOT = Path(os.path.relpath(BASE / ".."))
REDUCED = config["replicates"] < 1000
OUT = str(Path(config["results"], "quick" if REDUCED else ""))
NOTE = f"Reduced run: {config['replicates']} replicates, not the paper's 1000." if REDUCED else ""
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
DATASETS_OUT = str(Path(config["results"], "datasets"))
SCRIPTS = Path(HOME, "scripts")
SETTINGS = dict(config)
CATALOGUE = yaml.safe_load((BASE / "report/catalogue.yaml").read_text(encoding="utf-8"))

# Snakemake would give BLAS as many threads as the job has.
shell.prefix(
    "set -euo pipefail; export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 "
    "VECLIB_MAXIMUM_THREADS=1 MPLBACKEND=Agg; "
    f"export PYTHONPATH={shlex.quote(str(SCRIPTS))}:$(printenv PYTHONPATH || true); "
)

# `--cores 10` is not clamped to the machine, and crowding would distort the timings.
if workflow.global_resources.get("_nodes").value is None:
    if "real_cores" not in workflow.global_resources.keys():
        workflow.register_resource("real_cores", CORES)


def real_cores(wildcards, threads):
    return min(threads, CORES)


def digest(paths):
    """As a parameter, this reruns a job when code that it imports has changed."""
    contents = (path.read_bytes() for path in sorted(paths))
    return hashlib.sha256(b"".join(contents)).hexdigest()[:16]


def code(*patterns):
    return digest(path for pattern in patterns for path in SCRIPTS.glob(pattern))


def library(*leave_out):
    suffixes = [".py", ".pyx", ".pxi", ".pxd", ".h"]
    # Conda compiles the kernels after this is read, which would make the next run start afresh.
    if not workflow.deployment_settings.deployment_method:
        suffixes.append(".so")
    home = ROOT / "cpga"
    return digest(
        path
        for path in home.rglob("*")
        if path.suffix in suffixes and not set(leave_out) & set(path.relative_to(home).parts)
    )


LIBRARY = library()
SEARCHES = library("_cli", "_reading", "_views")
OPEN_LOCKS = []


def lock_results():
    Path(OUT).mkdir(parents=True, exist_ok=True)
    OPEN_LOCKS.append(open(f"{OUT}/.lock", "w"))
    try:
        fcntl.flock(OPEN_LOCKS[0], fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise WorkflowError(f"Another run is writing to {OUT}: let it finish first.") from None
    except OSError:  # a file system without locks
        pass


onstart:
    lock_results()

"""What a run was made with."""

import datetime
import json
import platform
import re
from importlib.metadata import version
from pathlib import Path

import psutil

import cpga
import job

PACKAGES = "numpy", "scipy", "pandas", "statsmodels", "matplotlib", "snakemake", "typst"


def processor() -> str:
    info = Path("/proc/cpuinfo")
    name = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return name[1] if name else platform.processor() or platform.machine()


snakemake = job.start(globals())
record = {
    "date": datetime.date.today().isoformat(),
    "versions": {"python": platform.python_version(), "cpga": cpga.__version__}
    | {name: version(name) for name in PACKAGES},
    "library_digest": snakemake.params.library,
    "hardware": {
        "processor": processor(),
        "cores": psutil.cpu_count(),
        "memory_gb": round(psutil.virtual_memory().total / 2**30),
        "system": f"{platform.system()} {platform.machine()}",
    },
    "seeds": "numpy.random.SeedSequence(seed), keyed by the study, the replicate and the cell",
    "configuration": snakemake.params.config,
}
job.write(snakemake.output[0], json.dumps(record, indent=2))

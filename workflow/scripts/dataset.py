"""One of the user's own files, through `cpga detect`."""

import os
import subprocess
import sys
from typing import Any

import job

WHEN_FALSE = {"dayfirst": ["--monthfirst"], "time": ["--no-time"]}


def flags(name: str, value: Any) -> list[str]:
    flag = "--" + name.replace("_", "-")
    if isinstance(value, bool):
        return [flag] if value else WHEN_FALSE.get(name, [])
    values = value if isinstance(value, list) else [value]
    if name in ("ar", "ma"):
        values = [":".join(map(str, values))]
    return [f"{flag}={item}" for item in values]


snakemake = job.start(globals())
options = {name: value for name, value in snakemake.params.options.items() if name != "path"}
options |= {name: snakemake.output[name] for name in ("plot", "csv", "json")}
options["n_jobs"] = snakemake.threads
arguments = [flag for name, value in options.items() for flag in flags(name, value)]
done = subprocess.run(
    [sys.executable, "-m", "cpga", "detect", *arguments, "--", snakemake.input[0]],
    capture_output=True,
    encoding="utf-8",
    env=os.environ | {"PYTHONIOENCODING": "utf-8"},
)
sys.stderr.write(done.stderr)
if done.returncode:
    sys.exit(done.returncode)
job.write(snakemake.output.summary, f"{done.stdout}\n{done.stderr}")

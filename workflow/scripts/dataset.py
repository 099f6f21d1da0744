"""One of the user's own files, through the command line."""

import json
import os
import subprocess
import sys
from typing import Any

import job

ALARM = 3
WHEN_FALSE = {"dayfirst": ["--monthfirst"], "time": ["--no-time"]}
OWN_FILES = {
    "segment": {"seg": "segments.seg", "cns": "segments.cns"},
    "homogenize": {"adjusted": "adjusted.csv"},
}


def flags(name: str, value: Any) -> list[str]:
    flag = "--" + name.replace("_", "-")
    if isinstance(value, dict):
        return [f"{flag}={json.dumps(value)}"]
    if name == "controls" and isinstance(value, bool):
        return [f"{flag}="] if value else []
    if isinstance(value, bool):
        return [flag] if value else WHEN_FALSE.get(name, [f"--no-{name}"])
    values = value if isinstance(value, list) else [value]
    if name in ("ar", "ma"):
        values = [":".join(map(str, values))]
    return [f"{flag}={item}" for item in values]


snakemake = job.start(globals())
options = {name: value for name, value in snakemake.params.options.items() if name != "path"}
command = options.pop("command", "detect")
folder = os.path.dirname(snakemake.output.summary)
files = OWN_FILES.get(command, {}) | (
    {"effects": "effects.csv"} if options.pop("effects", False) else {}
)
if options.pop("counterfactual", False):
    files |= {"counterfactual": "counterfactual.csv", "effect_plot": "effect.png"}
if "forecast" in options:
    options["steps"], files["forecast"] = options["forecast"], "forecast.csv"
if snakemake.input[0].endswith((".nc", ".nc4")):
    files["netcdf"] = "maps.nc"
options |= {flag: os.path.join(folder, file) for flag, file in files.items()}
options |= {name: path for name, path in snakemake.output.items() if name != "summary"}
if command == "monitor":
    fit = [os.path.expanduser(options.pop("fit"))]
else:
    fit, options["n_jobs"] = [], snakemake.threads
arguments = [flag for name, value in options.items() for flag in flags(name, value)]
done = subprocess.run(
    [sys.executable, "-m", "cpga", command, *arguments, "--", *fit, snakemake.input[0]],
    capture_output=True,
    encoding="utf-8",
    env=os.environ | {"PYTHONIOENCODING": "utf-8"},
)
sys.stderr.write(done.stderr)
if done.returncode not in (0, ALARM):  # An alarm is an answer, and the summary gives it.
    sys.exit(done.returncode)
job.write(snakemake.output.summary, f"{done.stdout}\n{done.stderr}")

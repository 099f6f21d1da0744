"""The PDF. Typst sees a folder with the source and the results alone, and its own fonts."""

import csv
import json
import shutil
import tempfile
from pathlib import Path

import typst

import job

snakemake = job.start(globals())
files, params = snakemake.input, snakemake.params
with tempfile.TemporaryDirectory() as folder:
    for path in (*files.source, *files.figures, *files.layouts, files.provenance):
        shutil.copy(path, folder)
    run = {name: params[name] for name in ("note", "missing", "catalogue")}
    run["made"] = [Path(path).name for path in (*files.figures, *files.layouts)]
    run["tables"] = {
        Path(path).stem: list(csv.DictReader(Path(path).read_text("utf-8").splitlines()))
        for path in files.tables
    }
    Path(folder, "run.json").write_text(json.dumps(run))
    typst.compile(f"{folder}/reproduction.typ", snakemake.output[0], ignore_system_fonts=True)

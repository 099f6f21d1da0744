"""Copy a full run's tables, figures and PDF to the folder that is committed."""

import shutil
from pathlib import Path

import job

snakemake = job.start(globals())
results = Path(snakemake.params.folder)
shutil.rmtree(results / "snapshot", ignore_errors=True)
for path in map(Path, snakemake.input):
    copy = results / "snapshot" / path.relative_to(results)
    copy.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(path, copy)

"""One table of the models that were compared on each of the user's data sets."""

import pandas as pd

import job

snakemake = job.start(globals())
tables = {
    name: pd.read_csv(path, dtype={"changes at": str})
    for name, path in zip(snakemake.params.names, snakemake.input, strict=True)
}
table = pd.concat(tables, names=["data set"]).reset_index(0)
job.write(snakemake.output.csv, table.to_csv(index=False))
job.write(snakemake.output.latex, table.to_latex(index=False, escape=True, float_format="%.1f"))

"""One figure, as PNG and PDF, and as SVG for the article."""

import importlib

import seaborn as sns

import job
from inputs import Inputs

snakemake = job.start(globals())
sns.set_theme("paper", "ticks", "colorblind", rc={"figure.constrained_layout.use": True})
module = importlib.import_module(f"{snakemake.params.part}.figures.{snakemake.wildcards.name}")
figure = module.draw(Inputs(dict(snakemake.input.items())))
sns.despine(figure)
if snakemake.params.note:
    figure.supxlabel(snakemake.params.note, color="firebrick", fontsize="medium")
figure.savefig(snakemake.output.png, dpi=170)
figure.set_layout_engine("none")  # It has been laid out once, which takes most of the time.
figure.savefig(snakemake.output.pdf, metadata={"CreationDate": None})
figure.savefig(snakemake.output.svg, metadata={"Date": None})

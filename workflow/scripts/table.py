"""One table: tidy as CSV, and laid out for LaTeX, the HTML report and the PDF."""

import html
import importlib
import json
import re

import job
from inputs import Inputs

LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
LATEX |= {"<": "$<$", ">": "$>$", "–": "--", "×": r"$\times$", "τ": r"$\tau$", "[": "{[}"}
STYLE = "body{font-family:sans-serif} td,th{padding:2px 10px;text-align:right}"


def latex(text: str) -> str:
    return re.sub(r"[\\~^<>–×τ\[&%$#_{}]", lambda found: LATEX.get(found[0], f"\\{found[0]}"), text)


snakemake = job.start(globals())
name, params, output = snakemake.wildcards.name, snakemake.params, snakemake.output
inputs = Inputs(dict(snakemake.input.items()), params.scenarios)
tidy, layout = importlib.import_module(f"{params.part}.tables.{name}").build(inputs)
if params.note:
    tidy["run"] = "reduced"
job.write(output.csv, tidy.to_csv(index=False, float_format="%.10g"))

layout = layout.astype(object).where(layout.notna(), "").astype(str)
header, rows = list(map(str, layout.columns)), layout.to_numpy().tolist()
job.write(output.json, json.dumps({"header": header, "rows": rows}))
page = f"<p>{html.escape(params.caption)}</p>{layout.to_html(index=False, border=0)}"
job.write(output.html, f'<!doctype html><meta charset="utf-8"><style>{STYLE}</style>{page}')
head, *body = (" & ".join(map(latex, row)) + r" \\" for row in [header, *rows])
lines = [
    "% Needs the packages booktabs and longtable.",
    rf"\begin{{longtable}}{{{'l' * len(header)}}}",
    rf"\caption{{{latex(params.caption)}}} \\",
    *(r"\toprule", head, r"\midrule", r"\endhead", *body, r"\bottomrule", r"\end{longtable}", ""),
]
job.write(output.tex, "\n".join(lines))

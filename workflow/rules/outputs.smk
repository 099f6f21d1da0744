"""A job for each table and figure that report/catalogue.yaml lists."""


def needs(entry):
    files = {study: chunks(study) for study in entry.get("studies", [])}
    for name in entry.get("fits", []):
        if name not in MISSING:
            files[name] = [f"{OUT}/fits/{name}.json"]
    for name in entry.get("tables", []):
        files[name] = [f"{OUT}/tables/{name}.csv"]
    for name in entry.get("published", []):
        files[f"published_{name}"] = [str(ROOT / f"data/published/{name}.csv")]
    return files


def listed(kind, evaluation=False):
    """The names of those that can be made. One that has other inputs does without a data set."""
    return [
        name
        for name, entry in CATALOGUE[kind].items()
        if (entry["category"] == "Evaluation") == evaluation
        and (needs(entry) or "fits" not in entry)
    ]


def shown(path, kind, form):
    return report(
        path,
        caption="../report/caption.rst",
        category=lambda wildcards: CATALOGUE[kind][wildcards.name]["category"],
        labels=lambda wildcards: {"name": wildcards.name, "form": form},
    )


def caption(kind):
    return lambda wildcards: f"{CATALOGUE[kind][wildcards.name]['caption']} {NOTE}".strip()


rule table:
    input:
        unpack(lambda wildcards: needs(CATALOGUE["tables"][wildcards.name])),
    output:
        csv=shown(f"{OUT}/tables/{{name}}.csv", "tables", "CSV"),
        tex=f"{OUT}/tables/{{name}}.tex",
        html=shown(f"{OUT}/layouts/{{name}}.html", "tables", "table"),
        json=f"{OUT}/layouts/{{name}}.json",
    log:
        f"{OUT}/logs/tables/{{name}}.log",
    benchmark:
        f"{OUT}/benchmarks/tables/{{name}}.tsv"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
        real_cores=real_cores,
    params:
        caption=caption("tables"),
        note=NOTE,
        scenarios=config["scenarios"],
        library=LIBRARY,
        code=lambda wildcards: code("inputs.py", "tables/__init__.py", f"tables/{wildcards.name}.py"),
    script:
        "../scripts/table.py"


rule figure:
    input:
        unpack(lambda wildcards: needs(CATALOGUE["figures"][wildcards.name])),
    output:
        png=shown(f"{OUT}/figures/{{name}}.png", "figures", "figure"),
        pdf=f"{OUT}/figures/{{name}}.pdf",
    log:
        f"{OUT}/logs/figures/{{name}}.log",
    benchmark:
        f"{OUT}/benchmarks/figures/{{name}}.tsv"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
        real_cores=real_cores,
    params:
        caption=caption("figures"),
        note=NOTE,
        library=LIBRARY,
        code=lambda wildcards: code("inputs.py", "figures/_*.py", f"figures/{wildcards.name}.py"),
    script:
        "../scripts/figure.py"


rule evaluation:
    input:
        expand(f"{OUT}/tables/{{name}}.csv", name=listed("tables", evaluation=True)),

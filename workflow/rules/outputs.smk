"""A job for each table and figure that report/catalogue.yaml lists."""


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
        code=lambda wildcards: code(
            "inputs.py", "studies/__init__.py", "tables/__init__.py", f"tables/{wildcards.name}.py"
        ),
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
        expand(f"{OUT}/figures/{{name}}.png", name=listed("figures", evaluation=True)),

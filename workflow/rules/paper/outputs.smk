# A job for each table and figure of the paper. report/catalogue.yaml lists their inputs.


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
    wildcard_constraints:
        name=one_of(names_in("paper", "tables")),
    conda:
        "../../envs/cpga.yaml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
        real_cores=real_cores,
    params:
        part="paper",
        caption=caption("tables"),
        note=NOTE,
        scenarios=config["scenarios"],
        library=LIBRARY,
        code=lambda wildcards: code(
            "inputs.py", "replicates.py", "layouts.py", f"paper/tables/{wildcards.name}.py"
        ),
    script:
        "../../scripts/table.py"


rule figure:
    input:
        unpack(lambda wildcards: needs(CATALOGUE["figures"][wildcards.name])),
    output:
        png=shown(f"{OUT}/figures/{{name}}.png", "figures", "figure"),
        pdf=f"{OUT}/figures/{{name}}.pdf",
        svg=f"{OUT}/layouts/{{name}}.svg",
    log:
        f"{OUT}/logs/figures/{{name}}.log",
    benchmark:
        f"{OUT}/benchmarks/figures/{{name}}.tsv"
    wildcard_constraints:
        name=one_of(names_in("paper", "figures")),
    conda:
        "../../envs/cpga.yaml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
        real_cores=real_cores,
    params:
        part="paper",
        caption=caption("figures"),
        note=NOTE,
        library=LIBRARY,
        code=lambda wildcards: code(
            "inputs.py", "paper/figures/_*.py", f"paper/figures/{wildcards.name}.py"
        ),
    script:
        "../../scripts/figure.py"

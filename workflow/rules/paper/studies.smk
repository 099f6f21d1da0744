# The costly steps. They keep every replicate and fit, so tables and figures need no search.


rule simulate:
    output:
        f"{OUT}/replicates/{{study}}/{{mode}}/{{first}}-{{last}}.csv",
    log:
        f"{OUT}/logs/{{study}}/{{mode}}/{{first}}-{{last}}.log",
    benchmark:
        f"{OUT}/benchmarks/{{study}}/{{mode}}/{{first}}-{{last}}.tsv"
    wildcard_constraints:
        study=one_of(names_in("paper", "studies")),
        mode="sequential|parallel",
        first=r"\d+",
        last=r"\d+",
    conda:
        "../../envs/cpga.yaml"
    threads: lambda wildcards: config["parallel_threads"] if wildcards.mode == "parallel" else 1
    resources:
        mem_mb=1000,
        runtime=chunk_minutes,
        real_cores=real_cores,
    params:
        part="paper",
        seed=config["seed"],
        scenarios=config["scenarios"],
        library=SEARCHES,
        code=lambda wildcards: code("replicates.py", f"paper/studies/{wildcards.study}.py"),
    script:
        "../../scripts/simulate.py"


rule fit:
    input:
        published=ROOT / "data/published/solutions.csv",
        raw=lambda wildcards: (
            data_files("paper")[wildcards.name] if wildcards.name in REAL_FITS else []
        ),
    output:
        f"{OUT}/fits/{{name}}.json",
    log:
        f"{OUT}/logs/fits/{{name}}.log",
    benchmark:
        f"{OUT}/benchmarks/fits/{{name}}.tsv"
    conda:
        "../../envs/cpga.yaml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
        real_cores=real_cores,
    params:
        seed=config["seed"],
        library=SEARCHES,
        code=code("paper/examples.py"),
    script:
        "../../scripts/paper/fit.py"

"""The costly steps. They keep every replicate and fit, so tables and figures need no search."""


rule simulate:
    input:
        unpack(lambda wildcards: study_files(wildcards.study)),
    output:
        f"{OUT}/replicates/{{study}}/{{mode}}/{{first}}-{{last}}.csv",
    log:
        f"{OUT}/logs/{{study}}/{{mode}}/{{first}}-{{last}}.log",
    benchmark:
        f"{OUT}/benchmarks/{{study}}/{{mode}}/{{first}}-{{last}}.tsv"
    wildcard_constraints:
        mode="sequential|parallel",
        first=r"\d+",
        last=r"\d+",
    threads: lambda wildcards: config["parallel_threads"] if wildcards.mode == "parallel" else 1
    resources:
        mem_mb=1000,
        runtime=chunk_minutes,
        real_cores=real_cores,
    params:
        seed=config["seed"],
        scenarios=config["scenarios"],
        library=SEARCHES,
        code=lambda wildcards: code(
            "studies/__init__.py", *EVALUATION_CODE, f"studies/{wildcards.study}.py"
        ),
    script:
        "../scripts/simulate.py"


rule fit:
    input:
        published=ROOT / "data/published/solutions.csv",
        raw=lambda wildcards: RAW.get(wildcards.name, []),
    output:
        f"{OUT}/fits/{{name}}.json",
    log:
        f"{OUT}/logs/fits/{{name}}.log",
    benchmark:
        f"{OUT}/benchmarks/fits/{{name}}.tsv"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
        real_cores=real_cores,
    params:
        seed=config["seed"],
        library=SEARCHES,
        code=code("examples.py"),
    script:
        "../scripts/fit.py"

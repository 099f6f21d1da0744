# Users' own files, through the command line.

WATCHED, COMPARED = datasets_for("monitor"), datasets_for("compare")
for name in WATCHED:
    if "fit" not in config["datasets"][name]:
        raise WorkflowError(f"The data set {name} needs `fit`: the stored result to monitor.")


rule dataset:
    input:
        dataset_inputs,
    output:
        summary=dataset_part("summary.txt", "summary"),
        plot=dataset_part("fit.png", "figure"),
        csv=dataset_part("changepoints.csv", "CSV"),
        html=dataset_part("page.html", "page"),
        json=f"{DATASETS_OUT}/{{name}}/result.json",
    log:
        f"{DATASETS_OUT}/logs/{{name}}.log",
    benchmark:
        f"{DATASETS_OUT}/benchmarks/{{name}}.tsv"
    wildcard_constraints:
        name=one_of(sorted(config["datasets"].keys() - {*WATCHED, *COMPARED})),
    conda:
        "../envs/cpga.yaml"
    threads: 1
    resources:
        mem_mb=lambda wildcards, input: 1000 + int(100 * input.size_mb),
        runtime=30,
        real_cores=real_cores,
    params:
        caption="The changepoints that cpga finds, with 95% intervals.",
        options=lambda wildcards: config["datasets"][wildcards.name],
        library=LIBRARY,
    script:
        "../scripts/dataset.py"


use rule dataset as monitor with:
    output:
        summary=dataset_part("summary.txt", "summary"),
        plot=dataset_part("alarm.png", "figure"),
    wildcard_constraints:
        name=one_of(WATCHED),
    params:
        caption="The new values, beside what the stored fit expected.",
        options=lambda wildcards: config["datasets"][wildcards.name],
        library=LIBRARY,


use rule dataset as compare with:
    output:
        summary=dataset_part("summary.txt", "summary"),
        plot=dataset_part("models.png", "figure"),
        csv=dataset_part("models.csv", "CSV"),
        latex=dataset_part("models.tex", "LaTeX"),
    wildcard_constraints:
        name=one_of(COMPARED),
    params:
        caption="The models, ranked by their scores.",
        options=lambda wildcards: config["datasets"][wildcards.name],
        library=LIBRARY,


rule models_across_datasets:
    input:
        expand(f"{DATASETS_OUT}/{{name}}/models.csv", name=COMPARED),
    output:
        csv=f"{DATASETS_OUT}/models.csv",
        latex=f"{DATASETS_OUT}/models.tex",
    log:
        f"{DATASETS_OUT}/logs/across/models.log",
    benchmark:
        f"{DATASETS_OUT}/benchmarks/across/models.tsv"
    conda:
        "../envs/cpga.yaml"
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
        real_cores=real_cores,
    params:
        names=COMPARED,
    script:
        "../scripts/models_across.py"


rule datasets:
    input:
        dataset_files(),

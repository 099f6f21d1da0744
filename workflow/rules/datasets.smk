"""Users' own files, through the command line."""

FOLDER = str(Path(config["results"], "datasets"))
DATASET_FILES = expand(f"{FOLDER}/{{name}}/summary.txt", name=config["datasets"])
if DATASET_FILES:
    DATASET_FILES.append(f"{FOLDER}/provenance.json")
WATCHED = [name for name, entry in config["datasets"].items() if entry.get("command") == "monitor"]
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
        json=f"{FOLDER}/{{name}}/result.json",
    log:
        f"{FOLDER}/logs/{{name}}.log",
    benchmark:
        f"{FOLDER}/benchmarks/{{name}}.tsv"
    wildcard_constraints:
        name=one_of(sorted(config["datasets"].keys() - set(WATCHED))),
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


rule datasets:
    input:
        DATASET_FILES,

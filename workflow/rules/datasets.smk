"""Users' own files, through the command line."""

FOLDER = str(Path(config["results"], "datasets"))
DATASET_FILES = expand(f"{FOLDER}/{{name}}/summary.txt", name=config["datasets"])
if DATASET_FILES:
    DATASET_FILES.append(f"{FOLDER}/provenance.json")


rule dataset:
    input:
        lambda wildcards: os.path.expanduser(config["datasets"][wildcards.name]["path"]),
        lambda wildcards: [
            path
            for name, path in config["datasets"][wildcards.name].items()
            if name in ("coordinates", "history")
        ],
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


rule datasets:
    input:
        DATASET_FILES,

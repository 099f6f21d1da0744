# Getting the real data. A run without them makes the rest, and the next run looks again.
# These jobs go first and alone, so that a wrong checksum stops a run before its long jobs start.

ATTEMPTS = {part: attempts(part) for part in ("paper", "evaluation")}
# For report/workflow.rst, which sees only the configuration.
config["missing_analyses"] = list(read_manifest("paper")["missing"].values())


checkpoint paper_data:
    output:
        f"{OUT}/data/paper.json",
    log:
        f"{OUT}/logs/data/paper.log",
    priority: 1
    conda:
        "../envs/cpga.yaml"
    resources:
        real_cores=CORES,
    params:
        part="paper",
        attempt=ATTEMPTS["paper"],
        folders=config["data_folders"],
        url=config["data_url"],
        required=config["require_data"],
    script:
        "../scripts/get_data.py"


checkpoint evaluation_data:
    output:
        f"{OUT}/data/evaluation.json",
    log:
        f"{OUT}/logs/data/evaluation.log",
    priority: 1
    conda:
        "../envs/peers.yaml"
    resources:
        real_cores=CORES,
    params:
        part="evaluation",
        attempt=ATTEMPTS["evaluation"],
        folders=config["data_folders"],
        url=config["data_url"] and config["evaluation_url"],
        required=config["require_data"],
    script:
        "../scripts/get_data.py"


onsuccess:
    report_missing_data()


onerror:
    report_missing_data()

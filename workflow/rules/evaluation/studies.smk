# The evaluation's studies run as the paper's do, with the peers and the real series.


use rule simulate as evaluate with:
    input:
        unpack(study_files),
    wildcard_constraints:
        study=one_of(names_in("evaluation", "studies")),
        mode="sequential",
        first=r"\d+",
        last=r"\d+",
    conda:
        "../../envs/peers.yaml"
    params:
        part="evaluation",
        seed=config["seed"],
        scenarios=config["scenarios"],
        library=SEARCHES,
        code=lambda wildcards: code(
            "replicates.py",
            "evaluation/*.py",
            "evaluation/studies/*_series.py",
            "evaluation/studies/hard.py",
            f"evaluation/studies/{wildcards.study}.py",
        ),

# What a run of the paper, or of users' own files, was made with.


rule provenance:
    input:
        lambda wildcards: table_files("paper") if wildcards.folder == OUT else dataset_summaries(),
    output:
        report(
            "{folder}/provenance.json",
            caption="../report/caption.rst",
            category="Provenance",
            labels={"name": "provenance"},
        ),
    log:
        "{folder}/logs/provenance.log",
    conda:
        "../envs/cpga.yaml"
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
        real_cores=real_cores,
    params:
        caption="Versions, hardware, seeds and configuration.",
        config=SETTINGS,
        library=LIBRARY,
    script:
        "../scripts/provenance.py"

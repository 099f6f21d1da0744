TABLES = expand(f"{OUT}/tables/{{name}}.csv", name=listed("tables"))
FIGURES = expand(f"{OUT}/figures/{{name}}.png", name=listed("figures"))
PAPER_FILES = [f"{OUT}/reproduction.pdf", *TABLES, *FIGURES]


rule provenance:
    input:
        datasets=lambda wildcards: [] if wildcards.folder == OUT else DATASET_FILES[:-1],
        tables=lambda wildcards: TABLES if wildcards.folder == OUT else [],
    output:
        report(
            "{folder}/provenance.json",
            caption="../report/caption.rst",
            category="Provenance",
            labels={"name": "provenance"},
        ),
    log:
        "{folder}/logs/provenance.log",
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


rule typeset:
    input:
        source=sorted((ROOT / "paper").glob("*.typ")),
        tables=TABLES,
        layouts=expand(f"{OUT}/layouts/{{name}}.json", name=listed("tables")),
        figures=FIGURES,
        provenance=f"{OUT}/provenance.json",
    output:
        report(
            f"{OUT}/reproduction.pdf",
            caption="../report/caption.rst",
            category="Overview",
            labels={"name": "reproduction", "form": "PDF"},
        ),
    log:
        f"{OUT}/logs/typeset.log",
    benchmark:
        f"{OUT}/benchmarks/typeset.tsv"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
        real_cores=real_cores,
    params:
        caption=f"The reproduction as a short paper. {NOTE}",
        note=NOTE,
        missing=MISSING,
        catalogue=CATALOGUE,
    script:
        "../scripts/typeset.py"


rule paper:
    input:
        PAPER_FILES,


rule snapshot:
    input:
        snapshot_sources,
    log:
        f"{OUT}/logs/snapshot.log",
    threads: 1
    resources:
        mem_mb=200,
    params:
        folder=OUT,
    script:
        "../scripts/snapshot.py"

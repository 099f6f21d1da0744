# The article, and the copy of a full run that is committed.


rule typeset:
    input:
        source=sorted((ROOT / "paper").glob("*.typ")),
        tables=lambda wildcards: expand(
            f"{OUT}/tables/{{name}}.csv", name=listed("paper", "tables")
        ),
        layouts=lambda wildcards: expand(
            f"{OUT}/layouts/{{name}}.json", name=listed("paper", "tables")
        ),
        figures=lambda wildcards: expand(
            f"{OUT}/layouts/{{name}}.svg", name=listed("paper", "figures")
        ),
        provenance=f"{OUT}/provenance.json",
    output:
        report(
            f"{OUT}/reproduction.pdf",
            caption="../../report/caption.rst",
            category="Overview",
            labels={"name": "reproduction", "form": "PDF"},
        ),
    log:
        f"{OUT}/logs/typeset.log",
    benchmark:
        f"{OUT}/benchmarks/typeset.tsv"
    conda:
        "../../envs/cpga.yaml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
        real_cores=real_cores,
    params:
        caption=f"The reproduction as an article. {NOTE}",
        note=NOTE,
        missing=lambda wildcards: [name for name in REAL_FITS if not can_fit(name)],
        catalogue=CATALOGUE,
    script:
        "../../scripts/paper/typeset.py"


rule paper:
    input:
        paper_files,
        paper_replicates(),


rule snapshot:
    input:
        snapshot_sources,
    log:
        f"{OUT}/logs/snapshot.log",
    conda:
        "../../envs/cpga.yaml"
    threads: 1
    resources:
        mem_mb=200,
    params:
        folder=OUT,
    script:
        "../../scripts/paper/snapshot.py"

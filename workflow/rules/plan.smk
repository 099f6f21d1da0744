"""What each job needs, and how the HTML report files what it makes."""


def chunks(study):
    total = min(config["replicates"], MAX_REPLICATES.get(study, config["replicates"]))
    size = min(config["chunk_size"], MAX_CHUNK.get(study, total))
    modes = ["sequential"] + ["parallel"] * (study in ("six_changepoints", "no_changepoints"))
    return [
        f"{OUT}/replicates/{study}/{mode}/{first}-{min(first + size, total) - 1}.csv"
        for mode in modes
        for first in range(0, total, size)
    ]


def chunk_minutes(wildcards):
    count = int(wildcards.last) - int(wildcards.first) + 1
    return 3 + MINUTES.get(wildcards.study, 15) * count // 1000


def needs(entry):
    files = {study: chunks(study) for study in entry.get("studies", [])}
    for name in entry.get("sets", []):
        files[f"files_{name}"] = SETS[name]
    for name in entry.get("fits", []):
        if name not in MISSING:
            files[name] = [f"{OUT}/fits/{name}.json"]
    for name in entry.get("tables", []):
        files[name] = [f"{OUT}/tables/{name}.csv"]
    for name in entry.get("published", []):
        files[f"published_{name}"] = [str(ROOT / f"data/published/{name}.csv")]
    return files


def listed(kind, evaluation=False):
    """The names of those that can be made. One that has other inputs does without a data set."""
    return [
        name
        for name, entry in CATALOGUE[kind].items()
        if (entry["category"] == "Evaluation") == evaluation
        and has_its_sets(entry)
        and (needs(entry) or "fits" not in entry)
    ]


def shown(path, kind, form):
    return report(
        path,
        caption="../report/caption.rst",
        category=lambda wildcards: CATALOGUE[kind][wildcards.name]["category"],
        labels=lambda wildcards: {"name": wildcards.name, "form": form},
    )


def caption(kind):
    return lambda wildcards: f"{CATALOGUE[kind][wildcards.name]['caption']} {NOTE}".strip()


def snapshot_sources(wildcards):
    if REDUCED or MISSING:
        raise WorkflowError("A snapshot needs a full run: 1000 replicates, and both data sets.")
    return PAPER_FILES


def dataset_part(file, form):
    return report(
        f"{FOLDER}/{{name}}/{file}",
        caption="../report/caption.rst",
        category="Your data",
        labels={"name": "{name}", "form": form},
    )


def one_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


def dataset_inputs(wildcards):
    entry = config["datasets"][wildcards.name]
    names = "path", "coordinates", "history", "future", "fit"
    return [os.path.expanduser(entry[name]) for name in names if name in entry]

# What each job needs, and how the HTML report files what it makes. `part` is paper or evaluation.

REAL_FITS = "acgh", "atlanta"
PARALLEL_STUDIES = "six_changepoints", "no_changepoints"
# The costly studies take at most so many replicates in a job, so that they spread over the cores.
MAX_CHUNK = {"two_changepoints": 250, "unknown_orders": 250}
# Minutes for 1000 replicates of the paper's studies: four or more times what the benchmark files show.
MINUTES = {"two_changepoints": 40, "unknown_orders": 80}


def names_in(part, folder):
    return sorted(path.stem for path in (SCRIPTS / part / folder).glob("[!_]*.py"))


def one_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


def chunks(study):
    total = min(config["replicates"], MAX_REPLICATES.get(study, config["replicates"]))
    size = min(config["chunk_size"], MAX_CHUNK.get(study, total))
    modes = ["sequential", "parallel"] if study in PARALLEL_STUDIES else ["sequential"]
    return [
        f"{OUT}/replicates/{study}/{mode}/{first}-{min(first + size, total) - 1}.csv"
        for mode in modes
        for first in range(0, total, size)
    ]


def chunk_minutes(wildcards):
    count = int(wildcards.last) - int(wildcards.first) + 1
    return 3 + MINUTES.get(wildcards.study, 15) * count // 1000


def manifest_path(part):
    return Path(OUT, "data", f"{part}.json")


def data_files(part):
    """By data set, the files that the checkpoint found. Until it has run, this defers the job."""
    getattr(checkpoints, f"{part}_data").get()
    return json.loads(manifest_path(part).read_text(encoding="utf-8"))["files"]


def read_manifest(part):
    """What the last run found, without waiting for the checkpoint."""
    if not manifest_path(part).exists():
        return {"missing": {}, "notice": ""}
    return json.loads(manifest_path(part).read_text(encoding="utf-8"))


def attempts(part):
    """The number of runs that ended without all the data. As a parameter, it brings a new try."""
    path = manifest_path(part).with_suffix(".attempts")
    return int(path.read_text()) if path.exists() else 0


def report_missing_data():
    for part, count in ATTEMPTS.items():
        notice = read_manifest(part)["notice"]
        if notice and read_manifest(part)["attempt"] == count:
            print(f"\n{notice}", file=sys.stderr)
            manifest_path(part).with_suffix(".attempts").write_text(str(count + 1))


def can_fit(name):
    return name not in REAL_FITS or name in data_files("paper")


def needs(entry):
    files = {study: chunks(study) for study in entry.get("studies", [])}
    for name in entry.get("sets", []):
        files[f"files_{name}"] = data_files("evaluation")[name]
    for name in filter(can_fit, entry.get("fits", [])):
        files[name] = [f"{OUT}/fits/{name}.json"]
    for name in entry.get("tables", []):
        if can_make(CATALOGUE["tables"][name]):
            files[name] = [f"{OUT}/tables/{name}.csv"]
    for name in entry.get("published", []):
        files[f"published_{name}"] = [str(ROOT / f"data/published/{name}.csv")]
    return files


def can_make(entry):
    """A table of several fits does without those whose data are missing."""
    sets = [name for study in entry.get("studies", []) for name in SETS_OF.get(study, [])]
    if not all(name in data_files("evaluation") for name in sets):
        return False
    return "fits" not in entry or any(map(can_fit, entry["fits"]))


def listed(part, kind):
    """The tables or figures that can be made, in the catalogue's order."""
    ours = names_in(part, kind)
    return [name for name, entry in CATALOGUE[kind].items() if name in ours and can_make(entry)]


def table_files(part):
    return expand(f"{OUT}/tables/{{name}}.csv", name=listed(part, "tables"))


def outputs(part):
    return table_files(part) + expand(f"{OUT}/figures/{{name}}.png", name=listed(part, "figures"))


def paper_replicates():
    """These need no real data, so they are planned before the checkpoint has run."""
    return [path for study in names_in("paper", "studies") for path in chunks(study)]


def paper_files(wildcards):
    return [f"{OUT}/reproduction.pdf", *outputs("paper")]


def snapshot_sources(wildcards):
    if REDUCED or not all(map(can_fit, REAL_FITS)):
        raise WorkflowError("A snapshot needs a full run: 1000 replicates, and both data sets.")
    return paper_files(wildcards)


def shown(path, kind, form):
    return report(
        path,
        caption=str(Path(HOME, "report/caption.rst")),
        category=lambda wildcards: CATALOGUE[kind][wildcards.name]["category"],
        labels=lambda wildcards: {"name": wildcards.name, "form": form},
    )


def caption(kind):
    return lambda wildcards: f"{CATALOGUE[kind][wildcards.name]['caption']} {NOTE}".strip()


def dataset_part(file, form):
    return report(
        f"{DATASETS_OUT}/{{name}}/{file}",
        caption="../report/caption.rst",
        category="Your data",
        labels={"name": "{name}", "form": form},
    )


def dataset_summaries():
    return expand(f"{DATASETS_OUT}/{{name}}/summary.txt", name=config["datasets"])


def datasets_for(command):
    return [name for name, entry in config["datasets"].items() if entry.get("command") == command]


def dataset_files():
    if not config["datasets"]:
        return []
    across = [f"{DATASETS_OUT}/models.csv"] if datasets_for("compare") else []
    return [*dataset_summaries(), *across, f"{DATASETS_OUT}/provenance.json"]


def dataset_inputs(wildcards):
    entry = config["datasets"][wildcards.name]
    names = "path", "coordinates", "history", "future", "fit"
    return [os.path.expanduser(entry[name]) for name in names if name in entry]

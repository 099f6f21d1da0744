"""The real workflow, run in a copy of the repository."""

import functools
import http.server
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import cpga
from reference import noise, steps

ROOT = Path(__file__).parents[2]
CATALOGUE = yaml.safe_load((ROOT / "workflow/report/catalogue.yaml").read_text())
QUICK = "--configfile", "workflow/config/quick.yaml"
SMALL = "results/quick/tables/no_changepoints.csv"
FILES = "arrayaCGH.rda", "AtlantaTemperature.rda"


class Project:
    def __init__(self, folder):
        self.folder = folder
        for name in "workflow", "paper", "data/published", "data/evaluation", "cpga":
            shutil.copytree(ROOT / name, folder / name)
        # With no proxy, and downloads off unless a test names its own server.
        self.env = os.environ | {"PYTHONPATH": str(folder), "no_proxy": "*", "NO_PROXY": "*"}

    def command(self, arguments, cores, config):
        settings = [f"{name}={value}" for name, value in ({"data_url": "''"} | config).items()]
        start = [sys.executable, "-m", "snakemake", *arguments, "--cores", str(cores)]
        return [*start, "--config", *settings]

    def run(self, *arguments, cores=10, succeeds=True, **config):
        done = subprocess.run(
            self.command(arguments, cores, config),
            cwd=self.folder,
            env=self.env,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        assert (done.returncode == 0) == succeeds, done.stdout
        return done.stdout

    def replicates(self, results):
        paths = (self.folder / results).glob("quick/replicates/*/*/*.csv")
        rows = pd.concat(pd.read_csv(path, dtype=str) for path in paths)
        rows = rows.drop(columns=["seconds", "threads"]).fillna("")
        return sorted(rows.to_numpy().tolist())


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path / "project")


@pytest.fixture
def server(tmp_path):
    """A folder, and the address at which it is served on loopback."""
    folder = tmp_path / "served"
    folder.mkdir()
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as running:
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield folder, f"http://127.0.0.1:{running.server_port}"
        running.shutdown()


@pytest.fixture(scope="module")
def quick_run(tmp_path_factory):
    """A project after a quick run that had neither data set, and the run's log."""
    project = Project(tmp_path_factory.mktemp("quick") / "project")
    return project, project.run(*QUICK)


@pytest.mark.xdist_group("quick run")
def test_the_quick_run_without_the_real_data(quick_run):
    project, log = quick_run
    out = project.folder / "results/quick"
    assert all(f"put it at data/raw/{name}" in log[-1200:] for name in FILES)
    assert (out / "reproduction.pdf").exists() and not list(out.glob("*/a[ct]*"))
    assert "missing data" in (out / "tables/versus_published.csv").read_text()
    project.run(*QUICK, "--report", "results/quick/report.html")
    page = (out / "report.html").read_text()
    assert "Reduced run" in page and "Missing for want of their data" in page


@pytest.mark.xdist_group("quick run")
def test_the_quick_run_goes_on_when_the_data_can_be_had(quick_run, server, real_data):
    project, (served, url) = quick_run[0], server
    out = project.folder / "results/quick"
    for name in FILES:
        shutil.copy(real_data / name, served)
    log = project.run(*QUICK, data_url=url, require_data=True)
    assert "put it at" not in log and "rule simulate" not in log
    for kind, suffixes in ("tables", ("csv", "tex")), ("figures", ("png", "pdf")):
        names = [n for n, entry in CATALOGUE[kind].items() if entry["category"] != "Evaluation"]
        expected = {f"{name}.{suffix}" for name in names for suffix in suffixes}
        assert {path.name for path in (out / kind).iterdir()} == expected
    assert [path.name for path in out.parent.iterdir()] == ["quick"]
    versus = pd.read_csv(out / "tables/versus_published.csv", dtype=str)
    scores = versus[versus["cell"].str.endswith("score")]
    assert len(scores) == 11 and set(scores["verdict"]) == {"agrees"}
    claims = pd.read_csv(out / "tables/claims.csv").set_index("claim")["verdict"]
    assert (
        len(claims) == 14
        and claims["The printed solutions have the printed scores."] == "reproduced"
    )
    assert set(versus["run"]) == {"reduced"} and (versus["source"] == "Table 4").sum() == 234
    assert "Reduced run" in (out / "tables/runtime.tex").read_text()
    assert "needs a full run" in project.run("snapshot", *QUICK, succeeds=False)

    with (project.folder / "workflow/scripts/paper/figures/distance.py").open("a") as file:
        file.write("# restyled\n")
    plan = project.run("-n", *QUICK, data_url=url, require_data=True)
    assert re.findall(r"^rule (\w+):", plan, re.M) == ["figure", "typeset", "all"]
    with (project.folder / "cpga/_search/refined.pyx").open("a") as file:
        file.write("# changed\n")
    assert "rule simulate" in project.run("-n", *QUICK)


def test_a_killed_run_resumes_and_neither_cores_nor_chunks_matter(project):
    config = {"replicates": 6, "chunk_size": 2}
    command = project.command([SMALL], 10, config)
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(
        command, cwd=project.folder, env=project.env, start_new_session=True, **quiet
    ) as process:
        while process.poll() is None and not list(project.folder.glob("results/*/rep*/*/*/*.csv")):
            time.sleep(0.02)
        os.killpg(process.pid, signal.SIGKILL)
    assert not (project.folder / SMALL).exists()
    log = project.run(SMALL, **config)
    assert f"real_cores={len(os.sched_getaffinity(0))}" in log
    other = SMALL.replace("results", "other")
    project.run(other, cores=1, replicates=6, results="other")
    assert project.replicates("results") == project.replicates("other")
    a, b = (pd.read_csv(project.folder / path) for path in (SMALL, other))
    assert a.drop(columns=["seconds", "threads"]).equals(b.drop(columns=["seconds", "threads"]))
    assert a["threads"].max() == min(10, len(os.sched_getaffinity(0))) and b["threads"].max() == 1
    logs = project.folder.glob("results/quick/logs/*/parallel/*.log")
    assert {path.read_text().partition("; ")[2] for path in logs} == {"BLAS threads: 1\n"}


def test_a_dry_run_downloads_nothing(project, server):
    (server[0] / FILES[0]).write_bytes(b"this would fail its checksum")
    assert "rule simulate" in project.run("-n", data_url=server[1])
    assert not list(project.folder.glob("data/raw/*"))


def test_a_wrong_checksum_is_an_error_and_leaves_no_file(project, server):
    (server[0] / FILES[0]).write_bytes(b"something else")
    assert "wrong checksum" in project.run(data_url=server[1], succeeds=False)
    assert not list(project.folder.glob("results/replicates/*/*/*.csv"))
    assert not list(project.folder.glob("data/raw/*"))


@pytest.mark.parametrize(
    ("config", "cause"),
    [({"require_data": True}, "require_data is set"), ({"replicate": 5}, "'replicate'")],
)
def test_refusals(project, config, cause):
    assert cause in project.run(succeeds=False, **config)


def test_the_rules_pass_snakemakes_lint(project):
    assert "Congratulations" in project.run("--lint")


def test_users_files_under_the_first_releases_configuration(project, nile):
    nile.to_csv(project.folder / "nile.csv")
    nile.to_excel(project.folder / "nile.xlsx", sheet_name="flow")
    t = np.arange(120)
    rain = noise(120, 1) + 5 * np.sin(t * np.pi / 6) + steps(120, [70], [0, 8])
    table = {"site": "<b>Orléans</b>", "year": 1990 + t // 12, "month": t % 12 + 1}
    pd.DataFrame(table | {"rain": np.where(t == 5, -999, rain), "wind": noise(120, 2)}).to_csv(
        project.folder / "my stations.csv", sep=";", decimal=",", encoding="cp1252", index=False
    )
    stored = "--configfile", str(ROOT / "tests/data/workflow_config_1.yaml")
    assert "rule simulate" not in project.run(*stored)
    out = project.folder / "out/datasets"
    for name in "nile", "book":
        result = cpga.Result.from_json((out / name / "result.json").read_text())
        assert result.changepoints.tolist() == [28]
    assert pd.read_csv(out / "stations/changepoints.csv")["before"].tolist() == ["1995-10"]
    project.run(*stored, "--report", "report.html")
    page = (project.folder / "report.html").read_text()
    assert "Your data" in page and "<b>Orl" not in page
    assert "rule simulate" in project.run("paper", "-n", *stored)


def test_every_subcommand_is_a_setting(project):
    rng, t = np.random.default_rng(0), np.arange(200)
    wide = pd.DataFrame(rng.normal(size=(200, 1)) + rng.normal(0, 0.3, (200, 4)), columns=[*"abcd"])
    wide.loc[120:, "a"] += 8
    wide.set_index(pd.Index(1800 + t, name="year")).to_csv(project.folder / "wide.csv")
    bins = pd.DataFrame({"name": "chr1", "start": 100 * t, "end": 100 * t + 100, "y": wide["a"]})
    bins.to_csv(project.folder / "bins.bedgraph", sep="\t", header=False, index=False)
    project.run("--configfile", str(ROOT / "tests/data/release_2/workflow_config.yaml"))
    out = project.folder / "out/datasets"
    for name in "chosen", "columns", "network", "genome":
        assert pd.read_csv(out / name / "changepoints.csv")["changepoint"].tolist() == [120]
        assert "<img" in (out / name / "page.html").read_text()
    assert cpga.Result.from_json((out / "stated/result.json").read_text()).model["period"] == 12.5


def test_known_dates_forecasts_and_monitoring_are_settings(project):
    months = pd.date_range("2000", periods=200, freq="MS", name="month")
    y = pd.Series(20 + noise(200, 1) + steps(200, [80, 170], [0, 5, 12]), months, name="sales")
    y[:150].to_csv(project.folder / "sales.csv")
    y.to_csv(project.folder / "latest.csv")
    project.run("--configfile", str(ROOT / "tests/data/release_3/workflow_config.yaml"))
    out = project.folder / "out/datasets"
    assert pd.read_csv(out / "campaign/effects.csv")["mean"].item() == pytest.approx(5, abs=0.6)
    assert len(pd.read_csv(out / "campaign/forecast.csv")) == 6
    assert (out / "watch/summary.txt").read_text().startswith("Alarm at 2014")


def campaign(project, release):
    """The folder of outputs, and the effect of the known date."""
    months = pd.date_range("2000", periods=120, freq="MS", name="month")
    rival = 50 + noise(120, 1).cumsum()
    sales = rival + 0.3 * noise(120, 2) + steps(120, [80], [0, 5])
    pd.DataFrame({"sales": sales, "rival": rival}, months).to_csv(project.folder / "sales.csv")
    project.run("--configfile", str(ROOT / f"tests/data/{release}/workflow_config.yaml"))
    out = project.folder / "out/datasets"
    return out, pd.read_csv(out / "campaign/effects.csv", index_col="after")["mean"]["2006-09-01"]


def test_controls_and_the_effects_window_are_settings(project):
    out, effect = campaign(project, "release_4")
    assert effect == pytest.approx(5, abs=0.6)
    assert len(pd.read_csv(out / "campaign/counterfactual.csv")) == 12


def test_the_configuration_of_format_5(project):
    out, effect = campaign(project, "release_5")
    assert effect == pytest.approx(5, abs=0.6)
    assert set(pd.read_csv(out / "models.csv")["model"]) == {"line", "shifts"}


def test_the_evaluation_studies(project):
    assert "the set of series 'real'" in project.run("evaluation", replicates=2)
    tables = project.folder / "results/quick/tables"
    assert len(pd.read_csv(tables / "coverage.csv")) == 24
    assert len(pd.read_csv(tables / "accuracy.csv").query("method == 'cpga'")) == 9
    assert len(pd.read_csv(tables / "kinds_of_change.csv")) == 8
    assert len(pd.read_csv(tables / "monitoring.csv")) == 7 and not (tables / "real.csv").exists()


def test_models_are_compared_across_data_sets(project):
    entries = {}
    for name, shift in ("flat", 0), ("shifted", 5):
        pd.DataFrame({"y": noise(120, 1) + steps(120, [60], [0, shift])}).to_csv(
            project.folder / f"{name}.csv", index=False
        )
        entries[name] = {
            "path": f"{name}.csv",
            "command": "compare",
            "models": {"line": {"trend": True, "max_changepoints": 0}, "shifts": {}},
        }
    (project.folder / "mine.yaml").write_text(yaml.safe_dump({"datasets": entries}))
    project.run("datasets", "--configfile", "mine.yaml")
    table = pd.read_csv(project.folder / "results/datasets/models.csv").set_index(
        ["data set", "model"]
    )
    assert table.loc[("shifted", "shifts"), ["changes at", "delta"]].tolist() == ["60", 0]
    assert (
        len(table) == 4
        and "flat & line" in (project.folder / "results/datasets/models.tex").read_text()
    )


def test_another_workflow_imports_it(project):
    folder = project.folder / "theirs"
    shutil.copytree(ROOT / ".test", folder)
    (folder / "Snakefile").write_text(
        'module cpga:\n    snakefile: "../workflow/Snakefile"\n    config: config\n\n'
        "use rule * from cpga as cpga_*\n"
    )
    project.run(
        "cpga_datasets",
        "-s",
        "theirs/Snakefile",
        "-d",
        "theirs",
        "--configfile",
        "theirs/config.yaml",
    )
    assert "At 1996" in (folder / "results/datasets/example/summary.txt").read_text()

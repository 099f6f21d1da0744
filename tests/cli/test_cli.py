import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import cpga
from cpga._cli import main
from reference import noise, steps


@pytest.fixture
def run(tmp_path, monkeypatch, capsys, nile):
    monkeypatch.chdir(tmp_path)
    nile.to_csv("nile.csv")

    def call(line):
        try:
            status = main(["detect", *line.split()])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call


def test_table_and_files(run, nile):
    status, out, err = run("nile.csv --json r.json --csv r.csv --plot r.png")
    assert (status, err) == (0, "") and "1898 → 1899" in out and "95% interval" in out
    assert cpga.Result.from_json(Path("r.json").read_text()).score == cpga.detect(nile).score
    assert pd.read_csv("r.csv").loc[0, ["changepoint", "before"]].tolist() == [28, 1898]
    assert Path("r.png").read_bytes().startswith(b"\x89PNG")


def test_options_reach_detect(run):
    line = "nile.csv --column VOLUME --time 1 --trend --period 4 --ar 1:2 --ma 1 --criterion 20"
    _, out, _ = run(f"{line} --min-dist 5 --max-changepoints 3 --seed 7 --n-jobs 2 --json -")
    expected = {"trend": True, "period": 4, "ar": (1, 2), "ma": 1, "criterion": 20, "min_dist": 5}
    expected |= {"max_changepoints": 3, "seed": 7, "n_jobs": 2}
    assert expected.items() <= cpga.Result.from_json(out).settings.items()


def test_standard_input(nile):
    command = [sys.executable, "-m", "cpga", "detect", "-", "--csv", "-"]
    done = subprocess.run(command, input=nile.to_csv().encode("utf-16"), capture_output=True)
    assert done.returncode == 0 and b"\n28,1898,1899," in done.stdout


def test_groups_and_formulas(run):
    parts = {"=HYPERLINK(1)": [30], "$x_$": [55], "flat": []}
    tables = [
        pd.DataFrame({"site": name, "year": range(1900, 1980), "x": noise(80, 9)}).assign(
            t=noise(80, i) + steps(80, cuts, [0, -8][: len(cuts) + 1])
        )
        for i, (name, cuts) in enumerate(parts.items())
    ]
    pd.concat(tables).sort_values("year").to_csv("sites.csv", index=False)
    status, out, _ = run("sites.csv --by Site --exog x --csv r.csv --json r.json --plot r.svg")
    assert status == 0 and out.count("== site") == 3
    table = pd.read_csv("r.csv").set_index("site")
    assert table["changepoint"].to_dict() == {"'=HYPERLINK(1)": 30, "$x_$": 55}
    assert (table["size"] < 0).all()
    stored = json.loads(Path("r.json").read_text())
    assert cpga.Result.from_json(json.dumps(stored["flat"])).changepoints.size == 0
    assert "--by" in run("sites.csv --column t")[2]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("absent.csv", "absent.csv: No such file"),
        ("nile.csv --column flow", "'year', 'volume'"),
        ("nile.csv --ar x", "--ar"),
        ("nile.csv --min-dist 0", "--min-dist must be at least 1"),
        ("nile.csv --change all --ma 1", "does not support --ma"),
        ("nile.csv --csv ./nile.csv", "is the input"),
        ("nile.csv --csv link.csv", "is the input"),
        ("nile.csv --csv out.json", "two outputs"),
        ("nile.csv --csv nowhere/r.csv", "no folder"),
        ("nile.csv --plot r.doc", ".png"),
    ],
)
def test_errors_are_one_line_and_write_nothing(run, line, cause):
    Path("link.csv").symlink_to("nile.csv")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, out, err = run(f"{line} --json out.json")
    assert status != 0 and out == "" and err.count("\n") == 1 and cause in err
    assert before == {path: path.read_bytes() for path in Path().iterdir()}


def test_a_failed_write_keeps_the_old_files(run, monkeypatch):
    Path("r.json").write_text("old")
    write = Path.write_bytes

    def full_disk(path, data):
        write(path, data[:10])
        if data.startswith(b"changepoint"):
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full_disk)
    assert "r.csv: No space" in run("nile.csv --json r.json --csv r.csv")[2]
    assert Path("r.json").read_text() == "old" and len(list(Path().iterdir())) == 2


def test_warnings_speak_in_flags(run):
    Path("code.csv").write_text(Path("nile.csv").read_text().replace("1120.0", "-999"))
    status, _, err = run("code.csv")
    assert status == 0 and "--missing -999" in err
    status, out, err = run("code.csv --missing -999")
    assert err == "" and "(2 missing)" in out


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_batchs_messages_speak_in_flags_from_any_process(run, n_jobs):
    rows = [f"{1950 + t},{low},{low + t % 5}\n" for low in (-1, 1) for t in range(50)]
    Path("two.csv").write_text("year,group,value\n" + "".join(rows))
    err = run(f"two.csv --by group --transform log --n-jobs {n_jobs}")[2]
    assert "--transform 'log' needs positive values" in err
    with pytest.raises(ValueError, match="transform='log' needs positive values"):
        cpga.detect([-1, 2, 3, 4, 5, 6], transform="log")


def test_a_message_quotes_the_file_as_it_is(run):
    Path("odd.csv").write_text("year,min_dist,ar=1\n2001,1.5,3\n2002,2.5,4\n2003,1,7\n")
    err = run("odd.csv")[2]
    assert "min_dist" in err and "ar=1" in err


def test_data_on_standard_output_are_utf_8_in_any_locale(tmp_path):
    (path := tmp_path / "flow.csv").write_text("year,m³\n2001,1.5\n2002,2.5\n", encoding="utf-8")
    command = [sys.executable, "-m", "cpga", "read", path, "--csv", "-"]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert printed.startswith("year,m³".encode())

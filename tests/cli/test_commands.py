import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cpga
from reference import noise, steps


def test_analyze_opens_in_plain_words(run, nile):
    nile[::-1].to_csv("nile.csv")
    status, out, err = run("analyze nile.csv --html page.html")
    assert (
        status == 0
        and out.startswith("At 1899, volume falls from 1,100 to 850 (-23%)")
        and "put in order" in err
    )
    assert "At 1899, volume falls" in Path("page.html").read_text()


def test_the_new_parts_reach_detect(run, nile):
    nile.to_frame().assign(w=np.arange(100) % 3 + 1).to_csv("nile.csv")
    line = "--period 7.5 --period 20 --harmonics 1,2 --outliers --transform log --min-shift 50"
    settings = cpga.Result.from_json(run(f"detect nile.csv {line} --weights w --json -")[1]).model
    expected = {"period": (7.5, 20), "harmonics": (1, 2), "outliers": True, "transform": "log"}
    assert {name: settings[name] for name in expected} == expected
    assert settings["min_shift"] == 50 and settings["weights"][:3].tolist() == [1, 2, 3]


def test_a_long_table(run):
    parts = [
        pd.DataFrame(
            {
                "geo": geo,
                "unit": unit,
                "year": range(1950, 2010),
                "x": noise(60, 1) + steps(60, [25], [0, 9]),
            }
        )
        for geo in "AB"
        for unit in ("kg", "pc")
    ]
    pd.concat([*parts, parts[0][:1].assign(geo="C")]).to_csv("long.csv", index=False)
    assert "--by 'unit'" in run("detect long.csv")[2] and "--by 'geo'" in run("detect long.csv")[2]
    assert "--by 'geo' --by 'unit'" in run("detect long.csv --by geo")[2]
    for command in "detect", "analyze", "each":
        status, _, err = run(
            f"{command} long.csv --by geo --by unit --csv r.csv --html r.html --plot r.png"
        )
        assert status == 0 and "C, kg: Skipped" in err and err.count("\n") == 1
        assert pd.read_csv("r.csv")[["geo", "unit", "before"]].shape == (4, 3)


def test_one_doubt_is_said_once(run):
    pd.DataFrame({"g": np.repeat(range(40), 12), "x": np.tile(noise(12, 0), 40)}).to_csv(
        "f.csv", index=False
    )
    err = run("detect f.csv --by g --no-time --criterion mbic")[2]
    assert err.count("\n") == 1 and "and 37 more" in err


@pytest.mark.parametrize("form", ["cnr", "bedGraph"])
def test_segment_reads_with_no_flags(run, form):
    bins = pd.DataFrame({"chromosome": np.repeat(["chr1", "chrX", "chrM"], [300, 200, 1])})
    bins["start"] = 1000 * bins.groupby("chromosome").cumcount()
    bins = bins.assign(
        end=bins["start"] + 1000,
        gene="-",
        log2=0.1 * noise(501, 0) + steps(501, [100, 150], [0, 1, 0]),
    )
    if form == "cnr":
        bins.assign(depth=30.5, weight=0.9).to_csv("tumour.cnr", sep="\t", index=False)
    else:
        rows = bins.drop(columns="gene").to_csv(sep="\t", index=False, header=False)
        Path("tumour.bedGraph").write_text(f'track type=bedGraph name="a b"\n{rows}')
    assert run(f"segment tumour.{form} --seg out.seg --html r.html --plot r.png --csv r.csv")[
        ::2
    ] == (0, "")
    table = pd.read_csv("out.seg", sep="\t")
    assert list(table) == ["ID", "chrom", "loc.start", "loc.end", "num.mark", "seg.mean"]
    assert table.iloc[1, :5].tolist() == ["tumour", "chr1", 100_001, 150_000, 50]
    assert table["num.mark"].tolist() == [100, 50, 150, 200, 1]


def test_homogenize(run):
    frame = pd.DataFrame(
        {name: noise(90, 0) + 0.2 * noise(90, k + 1) for k, name in enumerate("abcde")},
        range(1900, 1990),
    )
    frame.loc[:1939, "c"] -= 2
    frame.to_csv("net.csv", index_label="year")
    Path("places.csv").write_text(
        "station,lat,lon\n" + "".join(f"{s},50,{k}\n" for k, s in enumerate("abcde"))
    )
    Path("history.csv").write_text("station,date\nc,1940\n")
    status, out, _ = run(
        "homogenize net.csv --coordinates places.csv --history history.csv "
        "--adjusted a.csv --html r.html"
    )
    assert status == 0 and "1939 → 1940" in out and "trend after" in out
    assert (pd.read_csv("a.csv", index_col="year")["c"] - frame["c"])[:40].mean() == pytest.approx(
        2, abs=0.15
    )


def test_read_shows_its_guesses(run):
    Path("f.csv").write_text(
        "Station 7\nJahr;Regen\n2001;3,5\n2002;-99,9\n2003;-1e30\n\nQuelle: Amt\n"
    )
    status, out, _ = run("read f.csv --missing -99,9 --missing -1e30 --csv tidy.csv")
    assert status == 0 and all(text in out for text in ("';'", "line 2", "'Jahr'", "lines 1, 7"))
    assert Path("tidy.csv").read_text() == "Jahr,Regen\n2001,3.5\n2002,\n2003,\n"
    assert run("read f.csv --time Jahr --no-time")[0] == 2


def test_help_loads_no_library():
    code = "import sys, cpga._cli as c; c.arguments.parser().format_help(); print(*sys.modules)"
    assert "numpy" not in subprocess.check_output([sys.executable, "-c", code], text=True).split()

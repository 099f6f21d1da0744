"""Known dates, forecasts, monitoring, side files, genomes and grids on the command line."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import cpga
from cpga._views.wording import number
from reference import noise, steps

DAYS = pd.date_range("2020", periods=300, name="day")
TABLE = pd.DataFrame(
    {"y": 10 + noise(300, 0) + steps(300, [250], [0, 4]), "x": noise(300, 1)}, DAYS
)


def test_effects_and_a_forecast(run):
    TABLE.to_csv("a.csv")
    Path("next.csv").write_text("x\n0.5\n1.5\n")
    line = "detect a.csv --column y --exog x --known 2020-09-07 --max-changepoints 0"
    assert run(f"{line} --effects e.csv --forecast f.csv --future next.csv --level 0.9")[0] == 0
    result = cpga.detect(TABLE["y"], exog=TABLE[["x"]], known=["2020-09-07"], max_changepoints=0)
    assert pd.read_csv("e.csv")["lower"][0] == pytest.approx(result.effect(250, 0.9)["lower"])
    assert pd.read_csv("f.csv", index_col=0).to_numpy() == pytest.approx(
        result.forecast(2, 0.9, [0.5, 1.5]).to_numpy()
    )
    assert "--steps needs --forecast" in run(f"{line} --steps 3")[2]


def test_monitor_exits_with_3_on_an_alarm(run):
    for name, stop in ("old", 200), ("calm", 240), ("all", 300):
        TABLE[:stop].to_csv(f"{name}.csv")
    assert run("analyze old.csv --column y --exog x --json fit.json")[0] == 0
    status, out, _ = run("monitor fit.json calm.csv")
    assert status == 0 and "40 new values" in out
    status, out, _ = run("monitor fit.json all.csv --plot alarm.png")
    assert status == 3 and out.startswith("Alarm at 2020-09-") and Path("alarm.png").exists()
    assert run("monitor fit.json all.csv --direction down")[0] == 0


def test_rows_in_no_order_and_an_hour_that_repeats(run):
    TABLE["y"].sample(frac=1, random_state=0).to_csv("mixed.csv")
    status, out, err = run("detect mixed.csv --csv -")
    assert status == 0 and "were sorted" in err and out.splitlines()[1].startswith("250,")
    hours = pd.date_range("2020-10-24", periods=300, freq="h", tz="Europe/Paris").tz_localize(None)
    TABLE["y"].set_axis(hours).to_csv("clock.csv")
    status, _, err = run("detect clock.csv")
    assert status == 1 and "--repeats mean" in err
    assert "299 values" in run("detect clock.csv --repeats mean")[1]


@pytest.mark.parametrize(
    "history", ["station;date\nNA;01.09.1970\nBär;1965\n", "", "station;date\n"]
)
def test_side_files_go_through_the_reader(run, history):
    months, names = pd.period_range("1960-01", periods=240, freq="M"), ["NA", "Bär", "C", "D"]
    frame = pd.DataFrame(
        {name: 3 * noise(240, 9) + noise(240, k) for k, name in enumerate(names)}, months
    )
    frame.loc["1970-09":, "NA"] += 5
    frame.rename_axis("month").to_csv("network.csv")
    Path("history.csv").write_text(history, "cp1252")
    rows = [f"{name};{10 + k},5;{50 + k},125" for k, name in enumerate(names)]
    Path("places.csv").write_text("\n".join(["station;lon;lat", *rows]), "cp1252")
    status, out, err = run(
        "homogenize network.csv --history history.csv --coordinates places.csv --json -"
    )
    assert status == 0, err
    stored = cpga.Results.from_json(out)["NA"]._answer.model.stored
    assert stored.learned.history.tolist() == [128] * ("1970" in history)


def test_several_samples_in_either_convention_give_one_seg(run):
    y = 0.1 * noise(100, 0) + steps(100, [40], [0, 1])
    zero = [f"chr1 {1000 * k} {1000 * k + 1000} {value:.3f}" for k, value in enumerate(y)]
    Path("a.bedgraph").write_text("\n".join(['track type=bedGraph name="a b"', *zero]))
    one = [f"chr1,{1000 * k + 1},{1000 * k + 1000},{value:.3f}" for k, value in enumerate(y)]
    Path("b.csv").write_text("\n".join(["chrom,start,end,log2", *one]))
    assert run("segment a.bedgraph b.csv --seg both.seg")[0] == 0
    table = pd.read_csv("both.seg", sep="\t")
    assert table["ID"].tolist() == [*"aabb"] and table["loc.start"].tolist() == [1, 40_001] * 2
    assert "holds one sample" in run("segment a.bedgraph b.csv --cns x.cns")[2]


def test_a_netcdf_file(run):
    values = np.stack([noise(100, seed) for seed in range(6)], axis=1).reshape(100, 2, 3)
    values[60:, 0, 0] += 6
    values[:, 1, 2] = np.nan
    times = xr.date_range("2001", periods=100, freq="MS", calendar="noleap")
    xr.DataArray(
        values, {"time": times, "lat": [1.0, 2], "lon": [1.0, 2, 3]}, name="tas"
    ).to_netcdf("grid.nc")
    status, _, err = run(
        "each grid.nc --netcdf maps.nc --plot maps.png --html maps.html --csv changes.csv"
    )
    assert status == 0 and not err
    with xr.open_dataset("maps.nc") as maps:
        assert maps["time"].to_numpy()[0, 0] == np.datetime64("2006-01-01")
    assert "leave it out" in run("each grid.nc --dayfirst")[2]


def test_each_group_gets_its_effects_and_its_forecast(run):
    groups = {"a": TABLE["y"], "b": 2 * TABLE["y"]}
    pd.concat(groups, names=["shop"]).to_csv("a.csv")
    assert run("detect a.csv --by shop --effects e.csv --forecast f.csv --steps 2")[0] == 0
    effects, forecasts = (pd.read_csv(name).groupby("shop")["mean"] for name in ("e.csv", "f.csv"))
    for shop, y in groups.items():
        fit = cpga.detect(y)
        assert effects.get_group(shop).tolist() == pytest.approx([fit.effect(250)["mean"]])
        assert forecasts.get_group(shop).tolist() == pytest.approx(fit.forecast(2)["mean"].tolist())


def test_controls_a_window_and_holidays(run):
    TABLE.to_csv("a.csv")
    line = "analyze a.csv --column y --known 2020-09-07 --holidays US --until 2020-09-30"
    files = "--effects e.csv --counterfactual c.csv --effect-plot e.png"
    assert run(f"{line} --controls x {files}")[0] == 0
    result = cpga.analyze(TABLE["y"], known=["2020-09-07"], holidays="US")
    effect = result.effect("2020-09-07", until="2020-09-30", controls=TABLE[["x"]])
    assert pd.read_csv("e.csv")["total_lower"][0] == pytest.approx(effect["total_lower"])
    assert len(pd.read_csv("c.csv")) == 24 and Path("e.png").exists()
    told = f"to 2020-09-30, y is on average {effect['mean']:.2f} above"
    assert told in " ".join(run(f"{line} --controls --html e.html")[1].split())
    assert told in Path("e.html").read_text()


def test_a_page_carries_the_readers_warnings_and_what_was_asked(run):
    TABLE["y"][:200].sample(frac=1, random_state=0).to_csv("a.csv")
    assert run("analyze a.csv --forecast f.csv --html a.html --json fit.json")[0] == 0
    page, last = Path("a.html").read_text(), pd.read_csv("f.csv")["mean"].iloc[-1]
    assert page.index("were not in order") < page.index(f" is {number(last)}, and its 95% interval")
    TABLE["y"].to_csv("b.csv")
    assert run("monitor fit.json b.csv --html b.html")[0] == 3
    assert "Alarm at" in Path("b.html").read_text()
    status, _, error = run("monitor fit.json a.csv")
    assert status == 1 and "Nothing new was seen" in error


@pytest.mark.parametrize("by", ["", "--by test"])
def test_the_fits_of_each_are_monitored_in_one_command(run, by):
    for name, stop in ("old", 200), ("all", 300):
        table = TABLE[:stop].rename_axis(columns="test")
        (table.stack().rename("value") if by else table).to_csv(f"{name}.csv")
    assert run(f"each old.csv {by} --json fits.json")[0] == 0
    status, out, _ = run("monitor fits.json all.csv --csv alarms.csv --plot alarms.png")
    assert status == 3 and "1 of 2 series changed" in out
    assert pd.read_csv("alarms.csv").iloc[0, :2].tolist() == ["y", True]
    assert run("monitor fits.json all.csv --min-shift 90%")[0] == 0

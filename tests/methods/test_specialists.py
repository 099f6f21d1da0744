"""Station networks, genomes and grids."""

import joblib
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import cpga
from reference import noise, steps

MONTHS, T = pd.period_range("1950-01", periods=480, freq="M"), np.arange(480)


def stations(seed, n=480, phi=0.2, count=12):
    local = np.column_stack([noise(n, 100 * seed + k + 1, [phi]) for k in range(count)])
    return noise(n, 100 * seed)[:, None] + 0.3 * local


def regional_trend(table):
    return np.polyfit(np.linspace(0, 1, len(table)), np.asarray(table).mean(axis=1), 1)[0]


def test_slow_local_noise_makes_no_regional_trend():
    moves = []
    for seed in range(4):
        records = stations(seed) + 0.15 * np.column_stack(
            [noise(480, 5000 + 20 * seed + k, [0.97]) for k in range(12)]
        )
        moves.append(
            regional_trend(cpga.homogenize(pd.DataFrame(records, MONTHS)).adjusted)
            - regional_trend(records)
        )
    assert np.abs(moves).mean() < 0.2  # The stations' own trends scatter by about 0.65.


@pytest.mark.parametrize("seed", range(6))
def test_breaks_of_one_sign_do_not_leak(seed):
    rng, clean = np.random.default_rng(seed), stations(seed)
    dates = np.append(240 + rng.integers(-4, 5, 3), rng.integers(40, 440, 9))
    results = cpga.homogenize(
        pd.DataFrame(clean + (T[:, None] >= dates) * rng.uniform(0.5, 1.5, 12), MONTHS)
    )
    assert 12 <= len(results.changes) < 15
    assert regional_trend(results.adjusted) == pytest.approx(regional_trend(clean), abs=0.1)


@pytest.mark.parametrize(("n", "day"), [(365, 200), (3652, 2000)])
def test_daily_records(n, day):
    clean = pd.DataFrame(stations(1, n, count=6), pd.date_range("1990", periods=n))
    frame = clean.copy()
    frame.iloc[:day, 2] -= 1.8
    results = cpga.homogenize(frame)
    assert results.changes[["station", "changepoint"]].to_numpy().tolist() == [[2, day]]
    assert (results.adjusted - clean).abs().max().max() < 0.15


def test_rain_is_adjusted_by_ratios(tmp_path):
    rng = np.random.default_rng(0)
    clean = pd.DataFrame(
        np.maximum(0, rng.gamma(1.5, 30, (480, 1)) * rng.lognormal(0, 0.2, (480, 8)) - 8), MONTHS
    )
    frame = clean.copy()
    frame.iloc[:200, 3] *= 1.6
    with pytest.warns(cpga.ChangepointWarning, match="below zero.*ratios"):
        results = cpga.homogenize(frame)
    assert ((results.adjusted == 0) == (clean == 0)).all().all()
    assert results.adjusted[3].sum() == pytest.approx(clean[3].sum(), rel=0.04)
    assert cpga.Results.from_json(results.to_json()).adjusted.equals(results.adjusted)
    assert cpga.homogenize(frame, adjust="difference").adjusted.min().min() < 0
    with pytest.raises(ValueError, match="no negative value"):
        cpga.homogenize(frame - 1, adjust="ratio")
    results.to_html(tmp_path / "page.html")
    assert "before and after" in (tmp_path / "page.html").read_text()


def test_a_genome_with_a_focal_loss_a_centromere_and_an_empty_y(tmp_path):
    starts = np.tile(np.arange(1000) * 100_000 + 20_000_000 * (np.arange(1000) >= 600), 5)[:4040]
    names = np.repeat(["chr1", "chr2", "chr3", "chr4", "chrY"], 1000)[:4040]
    ratios = 0.2 * noise(4040, 0) + steps(4040, [300, 315], [0, -0.4, 0])
    ratios[4000:], ratios[4010:4013] = np.tile([-19.0, -7.0], 20), -1
    genes = np.where((np.arange(4040) >= 303) & (np.arange(4040) < 312), "GENE1", "Antitarget")
    sample = pd.Series(ratios, name="a\tb\nc")
    results = cpga.segment(
        sample, names, positions=np.c_[starts + 1, starts + 100_000], genes=genes
    )
    assert results.changes["changepoint"].tolist() == pytest.approx([300, 315], abs=3)
    assert "set aside: 40" in results.summary() and "has GENE1" in " ".join(
        results.summary().split()
    )
    assert results.plot().axes[0].get_ylim()[0] > -1.5
    results.to_seg(tmp_path / "a.seg")
    assert {line.count("\t") for line in (tmp_path / "a.seg").read_text().splitlines()} == {5}
    cpga.Results.from_json(results.to_json()).to_cns(tmp_path / "a.cns")
    table = pd.read_csv(tmp_path / "a.cns", sep="\t")
    assert list(table) == ["chromosome", "start", "end", "gene", "log2", "probes", "weight"]
    assert table["gene"].tolist() == ["-", "GENE1", *["-"] * 8] and table["probes"].sum() == 4000
    assert table["start"][0] == 0 and not ((table["start"] < 70e6) & (table["end"] > 70e6)).any()


def grid(calendar="standard", freq="MS"):
    values = np.stack([noise(120, seed) for seed in range(12)], axis=1).reshape(120, 3, 4)
    values[70:, 0, :2] += 6
    values[:, 2, 3] = np.nan
    times = xr.date_range("2001", periods=120, freq=freq, calendar=calendar)
    return xr.DataArray(
        values, {"time": times, "lat": [10.0, 20, 30], "lon": [1.0, 2, 3, 4]}, name="tas"
    )


@pytest.mark.filterwarnings("error::cpga.ChangepointWarning")
@pytest.mark.parametrize(
    ("calendar", "freq"), [("standard", "MS"), ("noleap", "MS"), ("360_day", "D")]
)
def test_a_grid_gives_maps(calendar, freq):
    results = cpga.each(grid(calendar, freq).transpose("lon", "time", "lat"))
    maps = results.to_xarray().transpose("lat", "lon")
    assert not results.failures and maps["n_changepoints"][2, 3].isnull()
    assert (maps["qvalue"] <= 0.05).to_numpy().nonzero()[1].tolist() == [0, 1]
    assert maps["size"][0, :2].to_numpy() == pytest.approx(6, abs=0.6)
    when = np.datetime64("2006-11-01") if freq == "MS" else pytest.approx(2001 + 70 / 360)
    assert maps["time"].to_numpy()[0, 0] == when and results[1.0, 10.0].changepoints.tolist() == [
        70
    ]
    assert cpga.Results.from_json(results.to_json()).to_xarray().equals(results.to_xarray())
    assert results.plot().axes and "false discovery" in " ".join(results.summary().split())


def test_a_dask_array_is_read_by_chunks_and_no_series_is_kept():
    reads = []

    def spy(block):
        reads.append(block.size)
        return block

    array = grid().chunk({"lat": 1})
    results = cpga.each(array.copy(data=array.data.map_blocks(spy, dtype=float, meta=np.array(()))))
    maps = results.to_xarray()
    assert reads == [120 * 4] * 3 and maps.equals(cpga.each(grid()).to_xarray())
    assert results[10.0, 1.0].changepoints.tolist() == [70] and len(reads) == 4


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_each_under_the_multiprocessing_back_end(n_jobs):
    with joblib.parallel_config(backend="multiprocessing"):
        results = cpga.each(
            {"a": noise(100, 0) + steps(100, [40], [0, 6]), "b": noise(100, 1)}, n_jobs=n_jobs
        )
    assert results.changes["changepoint"].tolist() == [40]


def test_days_that_need_ratios_keep_the_breaks_of_their_monthly_means():
    rng, days = np.random.default_rng(0), pd.date_range("1990", periods=2200)
    wind = pd.DataFrame(rng.gamma(2, 4, (2200, 1)) * rng.lognormal(0, 0.2, (2200, 6)), days)
    wind.iloc[:1000, 2] *= 1.4
    with pytest.warns(cpga.ChangepointWarning, match="adjusted by ratios"):
        daily = cpga.homogenize(wind)
    monthly = cpga.homogenize(wind.resample("MS").mean())
    assert daily.changes["station"].tolist() == monthly.changes["station"].tolist() == [2]
    assert (daily.adjusted[2] / wind[2]).iloc[0] == pytest.approx(1 / 1.4, rel=0.04)

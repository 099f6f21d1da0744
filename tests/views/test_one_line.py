"""The contract: the text, the plotted line and the tables of a result all show one level."""

import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cpga
from reference import noise, steps

N = 240
T = np.arange(N)
NUMBER = r"-?\d[\d,]*(?:\.\d+)?(?:e[+-]\d+)?"
QUOTED = re.compile(
    rf"(?:rises|falls) from ({NUMBER}) to ({NUMBER})"
    rf"|(?:returns to|back to|recovers to|stays near|wanders about) ({NUMBER})"
)
SHAPES = {
    "flat": 0 * T,
    "step": steps(N, [150], [0, 6]),
    "ramp": np.interp(T, [100, 108], [0, 15]),
    "bend": np.maximum(0, T - 120) / 8,
    "trend and step": T / 20 - steps(N, [100], [0, 7]),
    "fading": 20 * np.exp(-(T - 90) / 25) * (T >= 90),
    "staircase": steps(N, list(range(20, N, 20)), 8 * (np.arange(12) % 3)),
}
# By name: from a level and a generator, the series and the arguments.
DATA = {
    "plain": lambda level, rng: (level + rng.normal(size=N), {}),
    "huge": lambda level, rng: (1e200 * (level + rng.normal(size=N)), {}),
    "walk": lambda level, rng: (level + rng.normal(size=N).cumsum(), {}),
    "growth": lambda level, rng: (np.exp((level + rng.normal(size=N)) / 4), {}),
    "counts": lambda level, rng: (rng.poisson(np.maximum(level, 0)), {}),
    "rates": lambda level, rng: (
        rng.poisson((1 + T % 5) * (9 + level)),
        {"exposure": 1 + T % 5, "family": "count"},
    ),
    "rain": lambda level, rng: ((rng.random(N) < 0.4) * rng.gamma(1, 9 + level), {}),
    "months": lambda level, rng: (
        pd.Series(
            20 + level + 4 * np.sin(T * np.pi / 6) + rng.normal(size=N),
            pd.period_range("2000", periods=N, freq="M"),
        ),
        {},
    ),
    "holes and spikes": lambda level, rng: (
        np.where((rng.random(N) < 0.2) | (T < 9), np.nan, level + rng.standard_t(2, N)),
        {},
    ),
    "uneven": lambda level, rng: (
        pd.Series(level + rng.normal(size=N), rng.exponential(size=N).cumsum()),
        {},
    ),
    "regressor": lambda level, rng: (
        level + 3 * noise(N, 0) + rng.normal(size=N),
        {"exog": noise(N, 0)},
    ),
    "spread": lambda level, rng: (level + rng.normal(size=N) * steps(N, [60], [1, 4]), {}),
}


def assert_tables_agree(result, analysed):
    level, phases, changes = np.asarray(result.level), result.phases, result.changes
    close = {"rel": 1e-9, "abs": 1e-9 * np.nanmax(np.abs(level))}
    shifts = changes.query("kind in ('step', 'ramp')")
    difference = shifts["level_after"] - shifts["level_before"]
    assert shifts["size"].tolist() == pytest.approx(difference.tolist(), **close)
    abrupt = changes.query("kind == 'step'")
    assert level[abrupt["changepoint"]] == pytest.approx(abrupt["level_after"], **close)
    assert phases["start"][phases["tested"]].tolist() == result.changepoints.tolist()
    assert phases["from"][phases["tested"]].tolist() == changes["level_after"].tolist()
    for corner in phases[["from", "to"]].to_numpy().ravel():
        assert np.nanmin(np.abs(level - corner)) <= close["abs"]
    if not analysed:
        return
    assert level[abrupt["changepoint"] - 1] == pytest.approx(abrupt["level_before"], **close)
    told = shifts.dropna(subset="percent")
    assert told["percent"].tolist() == pytest.approx(
        list(100 * told["size"] / told["level_before"])
    )
    used = ~np.isnan(np.asarray(result.resid))
    used[result.outliers["position"]] = False
    for start, stop, mean in result.segments[["start", "stop", "level"]].itertuples(index=False):
        assert level[start:stop][used[start:stop]].mean() == pytest.approx(mean, **close)


def assert_text_agrees(result):
    opening = " ".join(result.summary().split("\n\n")[0].split())
    assert len(opening) <= 900 and opening.count("could be drift") <= 1
    corners = result.phases[["from", "to"]].to_numpy().ravel()
    for match in QUOTED.finditer(opening):
        if re.search(r"(s|quarters) (rise|fall) from", opening[: match.end()]):
            continue  # These are a season's values.
        for text in filter(None, match.groups()):
            quoted = float(text.replace(",", ""))
            assert np.isclose(quoted, corners, rtol=0.005, atol=1e-9 * np.abs(corners).max()).any()
        if match[1]:
            before, after = (float(text.replace(",", "")) for text in match.groups()[:2])
            assert match[0].startswith("rises" if after > before else "falls")
    assert opening.startswith("No change") == (np.ptp(corners) == 0 and result.verdict != "changes")


def assert_one_line(y, result, analysed=True, exposure=1):
    level, y = np.asarray(result.level), np.asarray(y, dtype=float)
    first, last = np.flatnonzero(~np.isnan(y))[[0, -1]]
    assert np.isnan(level).tolist() == [not first <= row <= last for row in range(len(y))]
    assert np.allclose(np.asarray(result.fitted) + np.asarray(result.resid), y, equal_nan=True)
    assert_tables_agree(result, analysed)
    (drawn,) = (line for line in result.plot().lines if line.get_label().startswith("level"))
    assert np.array_equal(drawn.get_ydata(), level, equal_nan=True)
    if analysed:
        assert np.nanmin(y / exposure) <= np.nanmin(level)
        assert np.nanmax(level) <= np.nanmax(y / exposure)
        assert_text_agrees(result)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", DATA)
def test_analyze(kind, shape):
    y, arguments = DATA[kind](SHAPES[shape], np.random.default_rng(len(kind + shape)))
    result = cpga.analyze(y, **arguments)
    assert_one_line(y, result, exposure=arguments.get("exposure", 1))
    for copy in cpga.Result.from_json(result.to_json()), pickle.loads(pickle.dumps(result)):
        assert copy.changes.equals(result.changes) and copy.summary() == result.summary()


@pytest.mark.parametrize(
    "arguments",
    [
        {"change": "mean"},
        {"change": "slope"},
        {"change": "variance"},
        {"trend": False},
        {"d": 1},
        {"transform": "rank"},
        {"min_shift": 5},
        {"min_dist": 50},
        {"max_changepoints": 1},
        {"n_changepoints": 2},
        {"known": [40]},
        {"alpha": 0.5},
        {"weights": 1.0 + T % 3},
    ],
    ids=lambda arguments: next(iter(arguments)),
)
@pytest.mark.parametrize("shape", ["ramp", "trend and step", "staircase"])
def test_analyze_with_an_option(shape, arguments):
    y = SHAPES[shape] + noise(N, 1, [0.3])
    assert_one_line(y, cpga.analyze(y, **arguments))


@pytest.mark.parametrize("arguments", [{}, {"trend": True}, {"change": "slope"}, {"d": 1}], ids=str)
@pytest.mark.parametrize("kind", ["plain", "holes and spikes", "regressor", "uneven"])
def test_detect(kind, arguments):
    y, data = DATA[kind](SHAPES["trend and step"], np.random.default_rng(0))
    result = cpga.detect(y, **data, **arguments)
    assert_one_line(y, result, analysed=False)
    if kind == "plain" and "d" not in arguments:
        assert np.array_equal(result.level, result.fitted)


@pytest.mark.parametrize("part", range(4))
def test_real_series(classic, part):
    for name in classic.names[part::4]:
        assert_one_line(classic(name), cpga.analyze(classic(name)))


@pytest.mark.parametrize("name", ["2/analyze", "3/analyze", "4/analyze", "4/wanders", "4/known"])
def test_a_result_of_an_earlier_release_has_a_line_through_its_changes(name, tmp_path):
    path = Path(__file__).parents[1] / f"data/release_{name}.json"
    result = cpga.Result.from_json(path.read_text())
    assert_tables_agree(result, analysed=False)
    y = np.asarray(result.fitted) + np.asarray(result.resid)
    assert abs(np.nanmean(y - result.level)) < np.nanstd(y) / 4
    result.to_html(tmp_path / "page.html")


def test_a_frame_has_a_level_for_each_column():
    frame = pd.DataFrame({"a": noise(N, 0) + SHAPES["step"], "b": noise(N, 1)})
    level = cpga.analyze(frame).level
    assert level.iloc[[0, -1]].to_numpy().ravel() == pytest.approx([0, 0, 6, 0], abs=0.3)


def test_a_sizes_standard_error_allows_for_autocorrelation():
    covered = []
    for seed in range(200):
        changes = cpga.analyze(noise(600, seed, [0.6]) + steps(600, [300], [0, 8])).changes
        if changes["changepoint"].tolist() == [300]:
            covered.append(abs(changes["size"][0] - 8) <= 1.96 * changes["size_se"][0])
    assert len(covered) > 170 and 0.9 <= np.mean(covered) <= 0.99

import os
from pathlib import Path

import matplotlib
import pandas as pd
import pytest

from cpga._cli import main

ROOT = Path(__file__).parents[1]
matplotlib.use("Agg")
collect_ignore = ["benchmarks", "docstrings.py", "installed.py", "lowest.py"]


def stored_table(folder, name):
    import rdata

    return rdata.read_rda(folder / f"{name}.rda")[name]


@pytest.fixture(scope="session")
def real_data():
    """The folder that has the paper's two data sets."""
    folder = ROOT / "data/raw"
    if all((folder / name).exists() for name in ("arrayaCGH.rda", "AtlantaTemperature.rda")):
        return folder
    reason = "the two real data sets are not in data/raw: see data/README.md"
    return pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)


@pytest.fixture(scope="session")
def acgh(real_data):
    return stored_table(real_data, "arrayaCGH")["GBM29"].to_numpy(float)


@pytest.fixture(scope="session")
def atlanta(real_data):
    table = stored_table(real_data, "AtlantaTemperature")
    return pd.Series(table["Temp"].to_numpy(float), index=table["Year"].to_numpy(int))


@pytest.fixture(scope="session")
def classic():
    """A function that gives a series of classics.csv or events.csv by its name."""
    paths = [ROOT / f"data/raw/real/{name}.csv" for name in ("classics", "events")]
    if not all(path.exists() for path in paths):
        pytest.skip("the classic series are not in data/raw/real: see data/README.md")
    table = pd.concat(pd.read_csv(path, dtype={"time": str}) for path in paths)

    def series(name):
        rows = table[table["name"] == name]
        times = rows["time"].to_numpy()
        if rows["time"].isna().all():
            return pd.Series(rows["value"].to_numpy())
        index = pd.to_datetime(times) if "-" in times[0] else times.astype(float).astype(int)
        return pd.Series(rows["value"].to_numpy(), index)

    series.names = table["name"].unique()
    return series


@pytest.fixture(scope="session")
def nile():
    from statsmodels.datasets import nile

    return nile.load_pandas().data.astype({"year": int}).set_index("year")["volume"]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call

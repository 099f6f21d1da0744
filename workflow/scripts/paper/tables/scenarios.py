import pandas as pd

from inputs import Inputs
from layouts import Tables
from replicates import ISLAND_SIZE, MIGRATION_INTERVAL


def build(inputs: Inputs) -> Tables:
    table = pd.DataFrame.from_dict(dict(inputs.scenarios or {}), orient="index")
    table["n_islands"] = table["pop_size"] // ISLAND_SIZE
    migrations = (table["patience"] // MIGRATION_INTERVAL).mask(table["operators"] == "binary")
    table["patience in migrations"] = migrations.map("{:.0f}".format, na_action="ignore")
    table = table.reset_index(names="scenario")
    return table.melt("scenario", var_name="argument").dropna(), table

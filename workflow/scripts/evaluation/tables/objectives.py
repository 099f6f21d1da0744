from inputs import Inputs
from layouts import Tables


def build(inputs: Inputs) -> Tables:
    rows = inputs.rows("objectives")
    rows["missed in silence"] = ~(rows["reached"] | rows["warned"])
    groups = rows.groupby("objective", sort=False)
    tidy = 100 * groups[["reached", "warned", "missed in silence"]].mean()
    tidy = tidy.join(groups[["gap", "evaluations"]].median().add_prefix("median "))
    return tidy.reset_index(), tidy.reset_index().round(1)

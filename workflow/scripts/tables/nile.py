from inputs import Inputs
from tables import Tables


def build(inputs: Inputs) -> Tables:
    (fit,) = inputs.fits("nile").values()
    tidy = fit.result.changes.join(fit.result.confint()[["lower_label", "upper_label"]])
    names = {"size_se": "s.e.", "lower_label": "95% from", "upper_label": "to"}
    return tidy, tidy.round(1).rename(columns=names)

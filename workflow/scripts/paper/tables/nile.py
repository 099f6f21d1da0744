from inputs import Inputs
from layouts import Tables


def build(inputs: Inputs) -> Tables:
    (fit,) = inputs.fits("nile").values()
    tidy = fit.result.changes.join(fit.result.confint()[["lower_label", "upper_label"]])
    tidy = tidy.dropna(axis="columns", how="all")
    names = {
        "before": "last year before",
        "lower_label": "95% from",
        "upper_label": "to",
        "size": "size",
        "size_se": "s.e.",
        "percent": "percent",
    }
    layout = tidy[list(names)].round(1).rename(columns=names)
    return tidy, layout.assign(p=tidy["pvalue"].map("{:.1g}".format))

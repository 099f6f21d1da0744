import matplotlib.pyplot as plt
import seaborn as sns
from matplotlib.figure import Figure

from inputs import Inputs
from paper.figures._panels import SEARCHES, WIDTH


def draw(inputs: Inputs) -> Figure:
    rows = inputs.rows("two_changepoints").astype({"min_dist": str})
    figure, axes = plt.subplots(1, 2, figsize=(WIDTH, 3.2), sharex=True, sharey=True)
    for ax, (search, title) in zip(axes, SEARCHES.items(), strict=True):
        part, first = rows[rows["search"] == search], search == "basic"
        columns = {"x": "distance", "y": "scenario", "hue": "min_dist"}
        sns.barplot(part, **columns, errorbar="se", err_kws={"linewidth": 1}, ax=ax, legend=first)
        ax.set(title=title, xlabel="Mean distance (cpt_dist)", ylabel="Scenario")
    return figure

"""A grid's answers, drawn as maps."""

from typing import TYPE_CHECKING, Any

import numpy as np

from cpga._grids.grid import MAPS
from cpga._series.times import in_decimal_years
from cpga._views.plots import entitle, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FDR = 0.05  # the false discovery rate at which cells are counted and drawn
COLOURS = {"n_changepoints": "cividis", "qvalue": "viridis", "time": "plasma", "size": "RdBu_r"}


def draw_maps(maps: Any, shown: bool) -> "Figure":
    """The time and size are drawn only where the change survives the false discovery adjustment."""
    from matplotlib.colors import LogNorm
    from matplotlib.ticker import MaxNLocator

    if sum(size > 1 for size in maps.sizes.values()) == 2:  # A single level is no third dimension.
        maps = maps.squeeze()
    figure, dims = new_figure(7, shown, 11), list(maps["size"].dims)
    numeric = len(dims) == 2 and all(
        maps[dim].dtype.kind in "iuf" and maps[dim].size > 1 for dim in dims
    )
    for ax, (name, colours) in zip(figure.subplots(2, 2).flat, COLOURS.items(), strict=True):
        values = maps[name].to_numpy()
        if values.dtype.kind == "M":
            values = in_decimal_years(values)
        elif values.dtype.kind != "f":
            values = np.full(values.shape, np.nan)
        if name in ("time", "size"):
            values = np.where(maps["qvalue"].to_numpy() <= FDR, values, np.nan)
        reach = np.abs(np.nan_to_num(values)).max() or 1
        scale: Any = {
            "qvalue": {"norm": LogNorm(1e-3, 1, clip=True)},
            "size": {"vmin": -reach, "vmax": reach},
        }.get(name, {})
        coordinates = [maps[dim].to_numpy() for dim in dims[::-1]] if numeric else []
        stacked = values.reshape(-1, values.shape[-1])  # Further dimensions lie one above another.
        mesh = ax.pcolormesh(*coordinates, stacked, cmap=colours, rasterized=True, **scale)
        bar = figure.colorbar(mesh, ax=ax)
        if name == "n_changepoints":
            bar.locator = MaxNLocator(integer=True)
        if name == "time":
            bar.formatter.set_useOffset(False)  # type: ignore[attr-defined]
        ax.set_facecolor("#e8e8e8")
        entitle(ax, MAPS[name].capitalize() + (f" (q ≤ {FDR})" if name in ("time", "size") else ""))
        ax.set_xlabel(str(dims[-1]), parse_math=False)
        ax.set_ylabel(", ".join(map(str, dims[:-1])), parse_math=False)
    return figure

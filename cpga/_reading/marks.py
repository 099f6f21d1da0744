"""What to make of the bounds, marks, flags and units round numbers. Each rule is announced."""

import re

import numpy as np

from cpga._checks import warn
from cpga._reading.cells import Column
from cpga._spelling import passed

FLAG = re.compile(r"[bcdefiprsuz]{1,3}|[EPR]")  # such as provisional or estimated, in statistics
MULTIPLES = {"k": 1e3, "K": 1e3, "M": 1e6, "B": 1e9, "bn": 1e9}
SECONDS = {"ns": 1e-9, "µs": 1e-6, "us": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600}
BYTES = {f"{prefix}B": 1000.0**k for k, prefix in enumerate(["", *"kMGT"])}
BYTES |= {f"{prefix}iB": 1024.0**k for k, prefix in enumerate("KMGT", 1)}
SCALES = {"s": SECONDS | {"hour": 3600}, "B": BYTES}


def _one_unit(column: Column, values: np.ndarray, units: dict[int, str]) -> None:
    kinds, first = set(units.values()), next(iter(units))
    bare = np.count_nonzero(np.nan_to_num(values)) > sum(values[i] != 0 for i in units)
    if len(kinds) == 1 and not bare:
        return
    for base, scale in SCALES.items():
        if kinds <= scale.keys() and not bare:
            for i, unit in units.items():
                values[i] *= scale[unit]
            return warn(f"Column {column.name!r} mixes units. All were converted to {base}.")
    if all(map(FLAG.fullmatch, kinds)) and bare:
        return warn(f"{column.at(first)} ({len(units)} flagged in all). The values were kept.")
    odd = next((i for i, unit in units.items() if unit != units[first]), first)
    raise ValueError(
        f"{column.at(odd)}, but other values have another unit or none. Export the numbers in one "
        f"unit, or to leave this one out, pass {passed('missing', column.cells[odd])}."
    )


def apply_marks(column: Column, values: np.ndarray, marked_cells: dict[int, re.Match[str]]) -> None:
    """`values` has the bare numbers, and is corrected in place."""
    units = {i: m["unit"] or m["money"] or m["currency"] for i, m in marked_cells.items()}
    units = {i: unit.strip() for i, unit in units.items() if unit}
    if len(set(units.values())) > 1 or any(match["unit"] for match in marked_cells.values()):
        _one_unit(column, values, units)
    multiples = {i: m["multiple"] for i, m in marked_cells.items() if m["multiple"]}
    for i, letter in multiples.items():
        values[i] = float(f"{values[i] * MULTIPLES[letter]:.15g}")
    if multiples:
        row = next(iter(multiples))
        warn(f"{column.at(row)} ({len(multiples)} such), which was read as {values[row]:,.15g}.")
    marked = [i for i, match in marked_cells.items() if match["mark"]]
    if marked:
        warn(f"{column.at(marked[0])} ({len(marked)} marked in all). The values were kept.")
    bounded = [i for i, match in marked_cells.items() if match["bound"]]
    for i in bounded:
        values[i] /= 2 if marked_cells[i]["bound"][0] in "<≤" and values[i] > 0 else 1
    if bounded:
        warn(
            f"{column.at(bounded[0])} ({len(bounded)} such in all). A value below a limit was read "
            "as half of it, and one above as the limit. To leave them out, pass "
            f"{passed('missing', column.cells[bounded[0]])}."
        )

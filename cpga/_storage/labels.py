"""A pandas index in JSON, with its type."""

import datetime
from typing import Any

import numpy as np
import pandas as pd


def label_to(label: Any) -> Any:
    """A label of a type that JSON cannot carry is stored as its text."""
    if isinstance(label, np.number | np.bool_):
        label = label.item()
    if isinstance(label, tuple):
        return [label_to(part) for part in label]
    if isinstance(label, datetime.datetime):
        return {"datetime": label.isoformat()}
    if isinstance(label, datetime.date):
        return {"date": label.isoformat()}
    if isinstance(label, float) and not np.isfinite(label):
        return {"float": str(label)}
    return label if label is None or isinstance(label, str | int | float) else str(label)


def label_from(stored: Any) -> Any:
    if isinstance(stored, list):
        return tuple(label_from(part) for part in stored)
    if isinstance(stored, dict):
        ((kind, text),) = stored.items()
        readers: dict[str, Any] = {
            "datetime": pd.Timestamp,
            "date": datetime.date.fromisoformat,
            "float": float,
        }
        return readers[kind](text)
    return stored


def _zone_to(index: pd.DatetimeIndex) -> Any:
    """Its name in the time zone database; or a fixed offset in seconds, with its name."""
    zone: Any = index.tz
    if zone is None:
        return None
    name = str(zone).removeprefix("tzfile('").removesuffix("')").rpartition("zoneinfo/")[2]
    listed = hasattr(zone, "key") or getattr(zone, "zone", None) or str(zone).startswith("tzfile")
    offsets = (index.tz_localize(None) - index.tz_convert(None)).unique()
    if listed or zone is datetime.UTC or len(offsets) != 1:
        return name
    return {"offset": offsets[0].total_seconds(), "name": index[0].tzname()}


def _zone_from(stored: Any) -> Any:
    if not isinstance(stored, dict):
        return stored
    offset, name = datetime.timedelta(seconds=stored["offset"]), stored["name"]
    return datetime.timezone(offset, name) if name else datetime.timezone(offset)


def index_to(index: pd.Index) -> dict[str, Any]:
    stored: dict[str, Any]
    if isinstance(index, pd.MultiIndex):
        levels = [index_to(index.get_level_values(i)) for i in range(index.nlevels)]
        stored = {"kind": "levels", "values": levels}
    elif isinstance(index, pd.RangeIndex):
        stored = {"kind": "range", "values": [index.start, index.stop, index.step]}
    elif isinstance(index, pd.PeriodIndex):
        stored = {"kind": "period", "values": index.asi8.tolist(), "freq": index.freqstr}
    elif isinstance(index, pd.TimedeltaIndex):
        stored = {"kind": "timedelta", "values": index.asi8.tolist(), "unit": index.unit}
    elif isinstance(index, pd.DatetimeIndex):
        stored = {"kind": "datetime", "values": index.asi8.tolist(), "unit": index.unit}
        stored |= {"zone": _zone_to(index), "freq": index.freqstr}
    else:
        stored = {"kind": "labels", "values": [label_to(label) for label in index]}
    return stored | {"name": label_to(index.name)}


def _dates(stored: dict[str, Any]) -> pd.DatetimeIndex:
    index = pd.DatetimeIndex(np.array(stored["values"], dtype=f"datetime64[{stored['unit']}]"))
    if stored["zone"] is not None:
        index = index.tz_localize("UTC")
    try:
        if stored["zone"] is not None:
            index = index.tz_convert(_zone_from(stored["zone"]))
        return pd.DatetimeIndex(index, freq=stored["freq"])
    except (KeyError, ValueError):  # a zone or frequency unknown here: the instants still stand
        return index


def index_from(stored: dict[str, Any]) -> pd.Index:
    kind, values = stored["kind"], stored["values"]
    index: pd.Index
    if kind == "levels":
        return pd.MultiIndex.from_arrays([index_from(level) for level in values])
    if kind == "range":
        index = pd.RangeIndex(*values)
    elif kind == "period":
        index = pd.PeriodIndex.from_ordinals(values, freq=stored["freq"])
    elif kind == "timedelta":
        index = pd.TimedeltaIndex(np.array(values, dtype=f"timedelta64[{stored['unit']}]"))
    elif kind == "datetime":
        index = _dates(stored)
    else:
        index = pd.Index([label_from(label) for label in values], tupleize_cols=False)
    return index.rename(label_from(stored["name"]))

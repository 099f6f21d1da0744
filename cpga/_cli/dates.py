"""Dates in flags, which are read as the file's own are."""

import argparse

from cpga._reading import dates, periods
from cpga._reading.cells import Column
from cpga._reading.sheet import Sheet
from cpga._series.times import label_texts


def _dayfirst(sheet: Sheet) -> bool | None:
    if sheet.options.dayfirst is not None or not sheet.clocks:
        return sheet.options.dayfirst
    column = sheet.clocks[0]
    stated = periods.stated_dayfirst(column)
    texts = [found[0] for found in map(dates.YEAR_LAST.match, dict.fromkeys(column.cells)) if found]
    return dates.day_comes_first(column, texts) if stated is None and texts else stated


def _in_iso_form(flag: str, text: str, sheet: Sheet | None) -> str:
    if not dates.YEAR_LAST.match(text):
        return text
    dayfirst = None if sheet is None else _dayfirst(sheet)
    try:
        return label_texts(dates.parse_dates(Column(flag, (), [text], [0]), dayfirst))[0]
    except ValueError:
        raise ValueError(
            f"--{flag} {text} is not a date as the file writes them, or could be two. Write it "
            "with the year first, as in 2012-07-01."
        ) from None


def read_dates_in_flags(options: argparse.Namespace, sheet: Sheet | None) -> None:
    """Rewrite them in place, with the year first."""
    for flag in "known", "holidays":
        if texts := getattr(options, flag, None):
            setattr(options, flag, [_in_iso_form(flag, text, sheet) for text in texts])
    if getattr(options, "until", None):
        options.until = _in_iso_form("until", options.until, sheet)

"""A file's columns, and the series that they hold."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import warn
from cpga._reading import across, roles
from cpga._reading.cells import Column
from cpga._reading.codes import without_codes
from cpga._reading.index import index_of, with_clock_change
from cpga._reading.margins import of_one_frequency
from cpga._reading.numbers import decimal_mark, parse_numbers, warn_of_dashes
from cpga._reading.options import Options
from cpga._reading.periods import in_plain_spelling
from cpga._reading.source import Source, read_columns
from cpga._spelling import named, passed


class Sheet:
    def __init__(
        self, path: Source, options: Options, columns: Sequence[Any], rows: Sequence[Any]
    ) -> None:
        """Times that run across are brought down, unless `columns` of the table are wanted."""
        self.options, self.wanted = options, [*columns, *rows]
        self.columns, self.delimiter, self.guessed_encoding = read_columns(path, options)
        self.columns = list(map(in_plain_spelling, of_one_frequency(self.columns)))
        self.clocks: list[Column] = []
        turned = parted = None
        # A column such as "1992", asked for by that name, is read down the file.
        is_down = columns and {column.name for column in self.columns}.issuperset(columns)
        if options.across or (options.across is None and not is_down):
            turned = across.transposed(self.columns)
            parted = None if turned or columns else across.unfolded(self.columns)
        self.by_rows, self.turned = bool(turned), bool(turned or parted)
        if turned and columns:
            raise ValueError(
                f"The times run across, so a series is a row: {roles.listed(turned[1:])}. Leave "
                f"column out and choose one, as in {passed('row', turned[1].name)}."
            )
        if turned:
            self.columns, options.found["layout"] = turned, "a row for each series"
        elif parted:
            self.columns, options.found["layout"] = parted[1], f"a column for each {parted[0]}"
        elif options.across and not columns:
            raise ValueError(
                f"No header has times that run across. Name its line with {named('header')}."
            )
        if rows and not turned:
            raise ValueError(
                f"{named('row')} is for a table whose times run across. Here, use "
                f"{named('column')}."
            )

    def _mark(self, column: Column) -> str:
        return self.options.decimal or decimal_mark(column, self.columns, self.delimiter)

    def values(self, column: Column, finds_codes: bool = True) -> np.ndarray:
        options = self.options
        values = parse_numbers(column, self._mark(column), options.words)
        for code, line in options.declared.items():
            if count := np.count_nonzero(values == float(code.replace(",", "."))):
                warn(f"Line {line} gives {code} as the code for a missing value ({count} in all).")
        values[np.isin(values, options.codes)] = np.nan
        warn_of_dashes(column, self.columns)
        return without_codes(column, values) if finds_codes and options.trusting else values

    def free(self, *taken: Column) -> list[Column]:
        return [column for column in self.columns if column not in taken]

    def named(self, name: Any) -> Column:
        if self.by_rows:
            return roles.named(self.columns[1:], name, "row")
        return roles.named(self.columns, name)

    def _clocks(self, time: Any, taken: Sequence[Column], chosen: bool) -> list[Column]:
        if time is None and self.turned:
            return self.columns[:1]
        if time is None:
            return roles.time_columns(self.free(*taken), chosen)
        if self.turned and time is not False:
            raise ValueError(
                f"This table's times run across: leave time out, or pass {passed('across', False)}."
            )
        names = [] if time is False else time if isinstance(time, list | tuple) else [time]
        if len(names) > 5:
            raise ValueError("time takes at most five columns: year, month, day, hour and minute.")
        return [roles.named(self.columns, name) for name in names]

    def chosen(
        self, names: Sequence[Any], time: Any, others: Sequence[Column] = ()
    ) -> list[Column]:
        """The columns of values: all, if none is named. `others` have roles of their own."""
        chosen = list(map(self.named, names))
        self.clocks = self._clocks(time, [*others, *chosen], bool(chosen))
        if self.turned:
            rest = self.columns[1:] if self.by_rows else self.columns[-1:]
            return chosen or [column for column in rest if column not in others]
        return chosen or roles.value_columns(
            self.free(*others, *self.clocks), self.columns, bool(self.clocks)
        )

    def one(self, name: Any, time: Any, others: Sequence[Column] = ()) -> Column:
        found = self.chosen([] if name is None else [name], time, others)
        if len(found) > 1 and self.by_rows:
            raise ValueError(
                f"The times run across, and there is a row for each of {roles.listed(found)}. "
                f"Choose one, as in {passed('row', found[0].name)}."
            )
        if len(found) > 1:
            raise ValueError(
                f"Several columns hold numbers: {roles.listed(found)}. Choose one, as in "
                f"{passed('column', roles.likeliest(found).name)}."
            )
        return found[0]

    def frame(self, chosen: list[Column], others: Sequence[Column] = ()) -> pd.DataFrame:
        """After chosen() or one(), which find the times."""
        clocks = self.clocks
        if self.guessed_encoding:
            names = [column.name for column in (*chosen, *clocks)]
            texts = chain(names, *(column.cells for column in (*others, *clocks)))
            if doubtful := next((t for t in texts if not t.replace("°", "").isascii()), None):
                warn(
                    f"The file is not in UTF-8, and was read as {self.guessed_encoding}. If "
                    f"{doubtful!r} is wrong, name the right one, as in "
                    f"{passed('encoding', 'cp1250')}."
                )
        values = np.column_stack([self.values(column) for column in chosen])
        index = None
        if clocks:
            index = index_of(clocks, self.columns, self.options.dayfirst, self._mark)
            zoned = with_clock_change(index, clocks[0].name)
            # The hour that spring leaves out may have a row, but no value.
            if not zoned.hasnans:
                index = zoned
            elif np.isnan(values[zoned.isna()]).all() and not others:
                index, values = zoned.dropna(), values[zoned.notna()]
        codes = sorted(self.options.words) or list(map(str, self.options.codes))
        self.options.found |= {
            "times": roles.listed(clocks) or "none: the rows are numbered",
            "values": roles.listed(chosen),
            "decimal mark": repr(self._mark(chosen[0])),
            "missing codes": ", ".join(codes) or "none but the usual",
        }
        return pd.DataFrame(values, index, [str(column.name) for column in chosen])

    def series(self, name: Any, time: Any, others: Sequence[Column] = ()) -> pd.Series:
        column = self.one(name, time, others)
        series = self.frame([column], others).iloc[:, 0]
        return series if column.aliases else series.rename(None)

"""What the caller says about a file, and what the reader found for itself."""

import contextlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cpga._checks import choice, flag, real, whole

SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "none": "\0", "": "\0"}


@dataclass
class Options:
    missing: Any = ()
    dayfirst: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    sep: str | None = None
    header: int | None = None  # its line; 0 for none
    last_line: int | None = None
    across: bool | None = None
    found: dict[str, str] = field(default_factory=dict)  # for `cpga read` to show

    def __post_init__(self) -> None:
        for name in "dayfirst", "across":
            if getattr(self, name) is not None:
                flag(name, getattr(self, name))
        if self.decimal is not None:
            choice("decimal", self.decimal, (".", ","))
        if self.sep is not None:
            self.sep = SEPARATORS.get(self.sep, self.sep)
            if not (isinstance(self.sep, str) and len(self.sep) == 1 and self.sep not in '"\r\n'):
                raise ValueError(
                    f"sep must be one character, 'tab', 'space' or 'none'; not {self.sep!r}."
                )
        if self.header is not None:
            self.header = 0 if self.header is False else whole("header", self.header, 0)
        if self.last_line is not None:
            self.last_line = whole("last_line", self.last_line, 1)
        self.trusting = self.missing is not False  # of codes that the file declares or shows
        listed = np.iterable(self.missing) and not isinstance(self.missing, str)
        self.words: set[str] = set()
        self.codes: list[float] = []
        self.declared: dict[str, int] = {}  # the file's own codes, and the lines that give them
        if self.trusting:
            for code in self.missing if listed else [self.missing]:
                self.declare(code)

    def declare(self, code: Any) -> None:
        """Take this as a code for a missing value."""
        if isinstance(code, str):
            self.words.add(code.strip())
            with contextlib.suppress(ValueError):
                self.codes.append(float(code.replace(",", ".")))
        elif code is not None:
            self.codes.append(real("missing", code))

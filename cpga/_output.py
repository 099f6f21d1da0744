"""Writing files whole or not at all, with users' text kept as text."""

import os
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd


def _escaped_formula(cell: Any) -> Any:
    """Spreadsheets run text that starts like a formula, unless an apostrophe leads."""
    live = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if live else cell


def csv_bytes(table: pd.DataFrame, sep: str = ",") -> bytes:
    safe = table.rename(columns=_escaped_formula)
    for j, dtype in enumerate(safe.dtypes):
        if dtype.kind == "O":
            safe.isetitem(j, safe.iloc[:, j].map(_escaped_formula).to_numpy())
    return safe.to_csv(sep=sep, index=False, lineterminator="\n").encode()


def _same(a: Path, b: Path) -> bool:
    return a.resolve() == b.resolve() or (a.exists() and b.exists() and a.samefile(b))


def check_targets(targets: list[Path], source: os.stat_result | None) -> None:
    """Refuse, before any work, what could not be written or would destroy the input."""
    for i, path in enumerate(targets):
        if source is not None and path.is_file() and os.path.samestat(path.stat(), source):
            raise ValueError(f"{path} is the input, and will not be overwritten.")
        if any(_same(path, other) for other in targets[:i]):
            raise ValueError(f"{path} is named for two outputs.")
        if path.is_dir():
            raise ValueError(f"{path} is a folder: give a file's name.")
        if not path.parent.is_dir():
            raise ValueError(f"{path} cannot be written: there is no folder {path.parent}.")


def write_all(contents: Mapping[Path, bytes]) -> None:
    """No file is replaced until every one has been written beside it."""
    staged: dict[Path, Path] = {}
    try:
        for given, data in contents.items():
            try:
                if given.exists() and not given.is_file():  # a pipe or a device
                    given.write_bytes(data)
                    continue
                path = given.resolve()
                staged[path] = path.with_name(f".{uuid.uuid4().hex}.part")
                staged[path].write_bytes(data)
                if path.exists():
                    shutil.copymode(path, staged[path])
            except OSError as error:
                raise OSError(error.errno, error.strerror, str(given)) from None
        for path, part in staged.items():
            part.replace(path)
    finally:
        for part in staged.values():
            part.unlink(missing_ok=True)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    target = Path(path).expanduser()
    check_targets([target], None)
    write_all({target: text.encode(errors="replace")})

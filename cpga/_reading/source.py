"""From a path or an open file to columns of cells."""

import gzip
import io
import json
import os
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

from cpga._reading.bulk import bulk_columns
from cpga._reading.cells import Column
from cpga._reading.decoding import decode
from cpga._reading.options import Options
from cpga._reading.records import record_columns
from cpga._reading.rows import Rows, normalised_text, text_rows
from cpga._reading.separators import NOTHING, SPACES
from cpga._reading.table import columns_of
from cpga._reading.workbooks import parquet_rows, workbook_rows

Source = str | os.PathLike[str] | IO[Any]
MAX_BYTES = 500_000_000  # unpacked: some twenty million rows
NAMES = {"\t": "tab", SPACES: "spaces", NOTHING: "none: one column"}


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError(
            f"The file holds more than the limit of {MAX_BYTES // 10**6} MB. Read the part you "
            "need with pandas, and pass that."
        )


def _contents(path: Source, size: int = 0) -> bytes | str:
    """A file of a known size is read at once, since joining its chunks would copy it."""
    if isinstance(path, str | os.PathLike):
        _check_size(size := Path(path).expanduser().stat().st_size)
        with Path(path).expanduser().open("rb") as file:
            return _contents(file, size)
    if not hasattr(path, "read"):
        raise TypeError(f"path must be a file's path or an open file, not {path!r}.")
    chunks = []
    while chunk := path.read(max(2**24, size)):
        chunks.append(chunk)
        _check_size(sum(map(len, chunks)))
    data = chunk.join(chunks)
    if isinstance(data, bytes) and data.startswith(b"\x1f\x8b"):
        try:
            return _contents(gzip.GzipFile(fileobj=io.BytesIO(data)))  # type: ignore[arg-type]
        except (OSError, EOFError, zlib.error) as error:
            raise ValueError(f"This gzip file is damaged ({error}). Get a new copy.") from None
    return data


def _binary_rows(data: bytes, options: Options) -> Rows | None:
    zipped, old, parquet = map(data.startswith, (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1\x15"))
    if not (zipped or old or parquet):
        return None
    for name in ("encoding", "sep", "sheet") if parquet else ("encoding", "sep"):
        if getattr(options, name) is not None:
            kind = "A Parquet file" if parquet else "A workbook"
            raise ValueError(f"{kind} has no {name} to choose: leave {name} out.")
    if zipped and zipfile.is_zipfile(io.BytesIO(data)):
        _check_size(sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()))
    return parquet_rows(data) if parquet else workbook_rows(data, options)


def _refuse_json(text: str) -> None:
    """It may be one document, or one for each line."""
    try:
        document, end = json.JSONDecoder().raw_decode(text := text.lstrip())
    except ValueError:
        return
    if document and isinstance(document, dict | list) and text[end : end + 1] in ("", "\n"):
        raise ValueError(
            "This is JSON, and cpga reads tables: CSV, TSV, plain text, workbooks and Parquet. "
            "Load it with pandas.read_json or json_normalize, and pass the series, or save it "
            "as CSV."
        )


def read_columns(path: Source, options: Options) -> tuple[list[Column], str | None, str | None]:
    """The columns, their delimiter, and the encoding if that was guessed."""
    data, guessed = _contents(path), None
    found = _binary_rows(data, options) if isinstance(data, bytes) else None
    if found is not None:
        return columns_of(found, options), None, None
    if options.sheet is not None:
        raise ValueError("This is a text file, which has no sheets: leave sheet out.")
    if isinstance(data, bytes):
        data, guessed = decode(data, options.encoding)
    text = normalised_text(data.replace("\ufeff", ""))
    _refuse_json(text)
    if options.last_line:
        text = "\n".join(text.split("\n", options.last_line)[: options.last_line])
    columns, delimiter = record_columns(text, options), None
    if not columns:
        columns, delimiter = bulk_columns(text, options)
    if not columns:
        found = text_rows(list(enumerate(text.split("\n"), 1)), options)
        columns, delimiter = columns_of(found, options), found.delimiter
    options.found["encoding"] = f"{guessed} (guessed)" if guessed else options.encoding or "Unicode"
    options.found["separator"] = NAMES.get(delimiter or "", repr(delimiter))
    return columns, delimiter, guessed

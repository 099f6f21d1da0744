"""Finding, downloading and checking the two real data sets."""

import hashlib
import http.client
import os
import threading
import urllib.request
from pathlib import Path
from typing import NamedTuple

TIMEOUT = 15  # seconds for a whole download; the files have a few kilobytes


class Source(NamedTuple):
    file: str
    analysis: str
    sha256: str


SOURCES = {
    "acgh": Source(
        "arrayaCGH.rda",
        "the aCGH analysis (acgh)",
        "dc7399818a0cfe63381a5e1ecb1255f3025f354276c4823227da2f11d27b15f5",
    ),
    "atlanta": Source(
        "AtlantaTemperature.rda",
        "the Atlanta analysis (atlanta, atlanta_acf, atlanta_models)",
        "d450e93e22fed79130a30b0c3c39d37a3ab65d3dccfcdf5a48ccaae2aa74b4fb",
    ),
}


def _check(data: bytes, source: Source, origin: object) -> None:
    found = hashlib.sha256(data).hexdigest()
    if found != source.sha256:
        raise ValueError(
            f"{origin} has the wrong checksum: its SHA-256 is {found}, not {source.sha256}. "
            f"Get {source.file} as data/README.md describes."
        )


def _download(address: str) -> bytes | str:
    """The content, or why there is none. A thread lets even a stalled name lookup time out."""
    outcome: list[bytes | str] = [f"no answer in {TIMEOUT} s"]

    def get() -> None:
        try:
            with urllib.request.urlopen(address, timeout=TIMEOUT) as response:
                outcome.append(response.read())
        except (OSError, ValueError, http.client.HTTPException) as error:
            outcome.append(str(error))

    thread = threading.Thread(target=get, daemon=True)
    thread.start()
    thread.join(TIMEOUT)
    return outcome[-1]


def obtain(folders: list[str], url: str | None) -> tuple[dict[str, str], str]:
    """The paths of the files that can be had, and a notice about those that cannot."""
    paths, notice = {}, []
    for name, source in SOURCES.items():
        places = [Path(folder) / source.file for folder in folders]
        path = next((place for place in places if place.is_file()), places[0])
        if path.is_file():
            _check(path.read_bytes(), source, path)
        else:
            address = f"{url.rstrip('/')}/{source.file}" if url else "where data/README.md says"
            data = _download(address) if url else "downloads are off"
            if isinstance(data, str):
                notice.append(
                    f"Missing: {source.analysis}. The download failed ({data}).\n"
                    f"  Get {source.file} from {address}, put it at {path}, and run again."
                )
                continue
            _check(data, source, address)
            path.parent.mkdir(parents=True, exist_ok=True)
            part = path.with_suffix(f".{os.getpid()}.part")
            try:
                part.write_bytes(data)
                part.replace(path)
            finally:
                part.unlink(missing_ok=True)
        paths[name] = str(path)
    return paths, "\n".join(notice)

"""Finding, downloading and checking the real data sets."""

import argparse
import csv
import hashlib
import http.client
import os
import threading
import urllib.parse
import urllib.request
from pathlib import Path
from typing import NamedTuple

TIMEOUT = 15  # seconds for a whole download; no file has more than a few megabytes
TRIES = 3
EVALUATION = Path(__file__).parents[2] / "data/evaluation/sources.csv"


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


def _find(source: Source, folders: list[Path], address: str | None) -> tuple[Path, str | None]:
    """Where the file is or should be, and why it is not there. It is downloaded if need be."""
    places = [folder / source.file for folder in folders]
    path = next((place for place in places if place.is_file()), places[0])
    if path.is_file():
        _check(path.read_bytes(), source, path)
        return path, None
    data: bytes | str = "downloads are off"
    for _ in range(TRIES):
        if address and isinstance(data, str):
            data = _download(address)
    if isinstance(data, str):
        return path, data
    _check(data, source, address)
    path.parent.mkdir(parents=True, exist_ok=True)
    part = path.with_suffix(f".{os.getpid()}.part")
    try:
        part.write_bytes(data)
        part.replace(path)
    finally:
        part.unlink(missing_ok=True)
    return path, None


def _notice(source: Source, path: Path, address: str | None, reason: str) -> str:
    return (
        f"Missing: {source.analysis}. The download failed ({reason}).\n  Get {source.file} from "
        f"{address or 'where data/README.md says'}, put it at {path}, and run again."
    )


def obtain(folders: list[str], url: str | None) -> tuple[dict[str, str], str]:
    """The paths of the paper's files that can be had, and a notice about those that cannot."""
    paths, notices = {}, []
    for name, source in SOURCES.items():
        address = f"{url.rstrip('/')}/{source.file}" if url else None
        path, reason = _find(source, list(map(Path, folders)), address)
        if reason is None:
            paths[name] = str(path)
        else:
            notices.append(_notice(source, path, address, reason))
    return paths, "\n".join(notices)


def obtain_sets(
    names: list[str], folders: list[str], url: str | None
) -> tuple[dict[str, list[str]], str]:
    """The same for these sets of series. A set is used only if it is complete."""
    sets: dict[str, list[str]] = {}
    notices: dict[str, str] = {}
    for row in csv.DictReader(EVALUATION.read_text(encoding="utf-8").splitlines()):
        if row["set"] in notices or row["set"] not in names:
            continue
        source = Source(row["file"], f"the set of series {row['set']!r}", row["sha256"])
        location = urllib.parse.quote(f"{row['repository']}/{row['commit']}/{row['path']}")
        address = f"{url.rstrip('/')}/{location}" if url else None
        path, reason = _find(source, [Path(folder, row["set"]) for folder in folders], address)
        sets.setdefault(row["set"], []).append(str(path))
        if reason is not None:
            notices[row["set"]] = _notice(source, path, address, reason)
    complete = {name: paths for name, paths in sets.items() if name not in notices}
    return complete, "\n".join(notices.values())


if __name__ == "__main__":  # This gets the paper's files, and the sets that the arguments name.
    import yaml

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*")
    sets = parser.parse_args().sets
    config = yaml.safe_load((Path(__file__).parents[1] / "config/config.yaml").read_text())
    if missing := obtain(config["data_folders"], config["data_url"])[1]:
        print(f"{missing}\nThe tests that check the paper's values on these data will be skipped.")
    print(obtain_sets(sets, config["data_folders"], config["evaluation_url"])[1])

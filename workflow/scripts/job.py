"""What every script does first and last."""

import sys
import warnings
from pathlib import Path
from typing import Any


def start(script: dict[str, Any]) -> Any:
    """The job that Snakemake left among a script's globals. Errors go to its log from here on."""
    snakemake = script["snakemake"]
    sys.stderr = Path(snakemake.log[0]).open("w", buffering=1, encoding="utf-8")  # noqa: SIM115
    # Doubts about a single fit stay in its Result.
    warnings.filterwarnings("ignore", category=UserWarning, module="paper|evaluation|replicates")
    return snakemake


def write(path: str, text: str) -> None:
    """Whole or not at all, even if the job is killed."""
    part = Path(f"{path}.part")
    part.write_text(text, encoding="utf-8")
    part.replace(path)

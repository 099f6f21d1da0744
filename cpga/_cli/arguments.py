"""The flags, and the library's advice put in their terms."""

import argparse
import re
from typing import Any, NoReturn

from cpga._models.kinds import KINDS
from cpga._version import __version__

MODEL = ("change", "trend", "period", "ar", "ma", "criterion", "min_dist", "max_changepoints")
SEARCH = ("seed", "n_jobs", "progress")
REWORDINGS = (
    (r"\bdayfirst=True", "--dayfirst"),
    (r"\bdayfirst=False", "--monthfirst"),
    (r"\btrend=True", "--trend"),
    (r"\b(ar|ma)=\((\d+), (\d+)\)", r"--\1 \2:\3"),
    (r"\b(ar|ma|change|period|column|missing|decimal|encoding|sheet)=", r"--\1 "),
    (r"(?<!')\b(min|max|n)_(dist|changepoints|jobs)\b", r"--\1-\2"),
    (r"each group of rows separately", "each group of rows separately with --by"),
    (r", as y\.\S+ does|, np\.diff\(y\)", ""),
    (r"(^|: )y (is|has)\b", r"\1The series \2"),
)


def in_flags(message: str) -> str:
    for pattern, replacement in REWORDINGS:
        message = re.sub(pattern, replacement, message)
    return message


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"cpga: error: {message} (see {self.prog} --help)\n")


def _order(text: str) -> int | tuple[int, int]:
    match = re.fullmatch(r"(\d+)(?:[-:,](\d+))?", text)
    if match is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not an order like 1 or a range like 0:3")
    return int(match[1]) if match[2] is None else (int(match[1]), int(match[2]))


def _criterion(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text.lower()


def parser() -> argparse.ArgumentParser:
    top = _Parser(prog="cpga", description="Changepoint detection for autocorrelated time series.")
    top.add_argument("--version", action="version", version=f"cpga {__version__}")
    command = top.add_subparsers(dest="command", required=True).add_parser(
        "detect",
        help="find the changepoints in a file",
        description="Find the changepoints of a series in a CSV, TSV, text or xlsx file. "
        "A column is given by its name in any case, or by its number from 1.",
        allow_abbrev=False,
    )
    command.add_argument("file", metavar="FILE", help="the data; - for standard input")

    def add(flag: str, metavar: str | None, text: str, **more: Any) -> None:
        if metavar:
            more["metavar"] = metavar
        group.add_argument(flag, help=text, **more)

    group = command.add_argument_group("reading")
    add("--column", "COLUMN", "the values")
    add("--time", "COLUMN", "the times; repeat it for year, month and day", action="append")
    add("--no-time", None, "number the rows instead", action="store_true")
    add("--by", "COLUMN", "analyse each group of rows separately")
    add("--missing", "CODE", "a code for a missing value; may be repeated", action="append")
    add("--dayfirst", None, "01/02/2024 is in February", action="store_const", const=True)
    add(
        "--monthfirst", None, "it is in January", action="store_const", const=False, dest="dayfirst"
    )
    add("--decimal", "MARK", "the decimal mark: . or ,")
    add("--encoding", "NAME", "the file's encoding, such as cp1250")
    add("--sheet", "NAME", "the sheet of a workbook")
    group = command.add_argument_group("model")
    add("--change", None, "what changes (default: mean)", choices=list(KINDS))
    add("--trend", None, "add a slope that all regimes share", action="store_true")
    add("--period", "STEPS", "add seasonal means, such as 12 for months", type=int)
    add("--exog", "COLUMN", "a shared regressor; may be repeated", action="append")
    add("--ar", "ORDER", "the AR order, or a range to search (default: 0:3)", type=_order)
    add("--ma", "ORDER", "the MA order, or a range to search (default: 0)", type=_order)
    add("--criterion", "NAME", "mbic (default), bic, mdl, or a price a change", type=_criterion)
    add("--min-dist", "N", "the fewest observed values in a regime", type=int)
    add("--max-changepoints", "N", "the most changepoints", type=int)
    group = command.add_argument_group("search")
    add("--seed", "N", "one seed gives one result (default: 0)", type=int)
    add("--n-jobs", "N", "the most cores to use (default: 1)", type=int)
    add("--progress", None, "show a bar or not", action=argparse.BooleanOptionalAction)
    group = command.add_argument_group("output")
    add("--plot", "FILE", "draw the fit: .png, .pdf or .svg")
    add("--json", "FILE", "store the whole result; - for standard output")
    add("--csv", "FILE", "write a row for each changepoint; - for standard output")
    return top

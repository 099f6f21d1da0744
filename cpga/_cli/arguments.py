"""The flags, and their parser."""

import argparse
import json
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from cpga._models.arguments.names import CHANGES, FAMILIES, TRANSFORMS
from cpga._version import __version__

COMMANDS = {
    "analyze": "find the changepoints, and choose the model",
    "detect": "find the changepoints under a model that you state",
    "compare": "fit several models, and rank them",
    "each": "analyze every column, or every group of rows",
    "segment": "segment a genome's log ratios",
    "homogenize": "find the breaks in a network of stations",
    "monitor": "say whether new values have left a stored fit's last regime",
    "read": "show how a file is understood",
}
FITS = "analyze detect each segment homogenize"
SERIES = "analyze detect compare each"
SEARCHES = f"{FITS} compare"
TIMED = "analyze detect compare each homogenize monitor read"
SINGLE = "analyze detect"
CYCLIC = f"{SERIES} homogenize"
REGRESSED = f"{SERIES} monitor"
EVERY = " ".join(COMMANDS)
# By flag, those of which it needs one.
NEEDS = {"steps": ["forecast", "html"], "future": ["forecast", "html"]}
NEEDS["level"] = ["forecast", "html", "known", "effects", "counterfactual", "effect_plot"]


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


def _size(text: str) -> float | str:
    return text if text.endswith("%") else float(text)


def _numbers(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a number, or several with commas"
        ) from None


def _one_of(*choices: str) -> dict[str, Any]:
    return {"choices": choices}


# The kinds of flags, as argparse takes them.
MANY: dict[str, Any] = {"action": "append"}
LIST = {"action": "extend", "type": _numbers}
SWITCH = {"action": "store_true"}
EITHER = {"action": argparse.BooleanOptionalAction}
DAY_FIRST = {"action": "store_const", "dest": "dayfirst", "const": True}
MONTH_FIRST = DAY_FIRST | {"const": False}
WHOLE = {"type": int}
REAL = {"type": float}
ORDER = {"type": _order}
# By heading: the flag, its value's name, the commands that take it, its help, and the rest.
FLAGS: dict[str, list[tuple[str, str, str, str, dict[str, Any]]]] = {
    "reading": [
        ("--column", "COLUMN", EVERY, "the values of a series", MANY),
        ("--dim", "NAME", "each", "the time dimension of a NetCDF variable", {}),
        ("--row", "LABEL", TIMED, "the same, where the times run across", MANY),
        ("--time", "COLUMN", TIMED, "the times, or a part such as the year", MANY),
        ("--no-time", "", TIMED, "number the rows instead", SWITCH),
        (
            "--by",
            "COLUMN",
            "analyze detect each homogenize monitor read",
            "what tells a long table's series apart",
            MANY,
        ),
        ("--missing", "CODE", EVERY, "a code for a missing value", MANY),
        ("--no-missing", "", EVERY, "keep the numbers that seem to be codes", SWITCH),
        ("--dayfirst", "", TIMED, "01/02/2024 is in February", DAY_FIRST),
        ("--monthfirst", "", TIMED, "it is in January", MONTH_FIRST),
        ("--decimal", "MARK", EVERY, "the decimal mark: . or ,", {}),
        ("--encoding", "NAME", EVERY, "the file's encoding, such as cp1250", {}),
        ("--sheet", "NAME", EVERY, "the sheet of a workbook", {}),
        ("--sep", "MARK", EVERY, "the separator: a character, tab, space or none", {}),
        ("--header", "LINE", EVERY, "the header's line; 0 for none", WHOLE),
        ("--last-line", "LINE", EVERY, "the last line of the data", WHOLE),
        ("--across", "", TIMED, "whether the times run across the table", EITHER),
        (
            "--repeats",
            "",
            TIMED,
            "what to do with rows that share a time",
            _one_of("mean", "sum", "first", "last"),
        ),
        ("--fill", "VALUE", TIMED, "the value of the times that have no row", REAL),
        ("--chromosome", "COLUMN", "segment", "the chromosomes", {}),
        ("--position", "COLUMN", "segment", "the positions, or the starts and then the ends", MANY),
        ("--coordinates", "FILE", "homogenize", "a table: station, latitude, longitude", {}),
        ("--history", "FILE", "homogenize", "a table: station, date of a known change", {}),
    ],
    "model": [
        ("--change", "", SERIES, "what changes (detect: mean)", _one_of(*CHANGES)),
        ("--trend", "", SERIES, "add a slope that all regimes share", EITHER),
        ("--period", "STEPS", CYCLIC, "a cycle, such as 12", LIST),
        ("--harmonics", "N", SERIES, "how many shape each cycle", LIST),
        ("--exog", "COLUMN", REGRESSED, "a regressor", MANY),
        ("--holidays", "CODE", SERIES, "a date, or one country's code", MANY),
        ("--ar", "ORDER", SEARCHES, "the AR order, or a range to search (detect: 0:3)", ORDER),
        ("--ma", "ORDER", CYCLIC, "the MA order, or a range (detect: 0)", ORDER),
        ("--d", "N", SERIES, "1 if the errors are a random walk", WHOLE),
        ("--periodic", "", SERIES, "let the errors follow the season", EITHER),
        ("--family", "", SERIES, "the distribution", _one_of(*FAMILIES)),
        ("--exposure", "COLUMN", REGRESSED, "what each count is out of, such as days", {}),
        ("--outliers", "", SEARCHES, "set outliers aside", EITHER),
        ("--transform", "", SERIES, "the scale of the fit", _one_of(*TRANSFORMS, "none")),
        ("--weights", "COLUMN", f"{SERIES} segment", "each value's precision", {}),
        (
            "--min-shift",
            "SIZE",
            f"{SEARCHES} monitor",
            "the least change of level, such as 2 or 5%%",
            {"type": _size},
        ),
        (
            "--criterion",
            "NAME",
            SEARCHES,
            "mbic (default), bic, mdl, or a penalty a change",
            {"type": _criterion},
        ),
        ("--min-dist", "N", SEARCHES, "the fewest observed values in a regime", WHOLE),
        ("--max-changepoints", "N", SEARCHES, "the most changepoints", WHOLE),
        ("--n-changepoints", "N", SERIES, "exactly this many", WHOLE),
        ("--known", "TIME", SERIES, "the first time after a known change", MANY),
        (
            "--adjust",
            "",
            "homogenize",
            "how a break moves a record",
            _one_of("difference", "ratio"),
        ),
        (
            "--horizon",
            "N",
            "monitor",
            "new values that alpha is for (default: the fit's length)",
            WHOLE,
        ),
        ("--direction", "", "monitor", "which shifts to watch for", _one_of("both", "up", "down")),
        (
            "--alpha",
            "P",
            "analyze each monitor",
            "the chance of a false alarm (default: 0.05)",
            REAL,
        ),
    ],
    "search": [
        ("--seed", "N", SEARCHES, "one seed gives one result (default: 0)", WHOLE),
        ("--n-jobs", "N", SEARCHES, "the most cores to use (default: 1)", WHOLE),
        ("--progress", "", SEARCHES, "show a bar or not", EITHER),
    ],
    "output": [
        ("--plot", "FILE", f"{SEARCHES} monitor", "draw the fit: .png, .pdf or .svg", {}),
        ("--html", "FILE", f"{FITS} monitor", "write a page to read", {}),
        ("--json", "FILE", FITS, "store the whole result", {}),
        ("--csv", "FILE", FITS, "write a row for each changepoint", {}),
        ("--csv", "FILE", "monitor", "for many series, write a row for each", {}),
        ("--csv", "FILE", "compare", "write the table of models", {}),
        ("--latex", "FILE", "compare", "write it as LaTeX", {}),
        ("--csv", "FILE", "read", "write the series as tidy CSV", {}),
        ("--seg", "FILE", "segment", "write the segments for IGV", {}),
        ("--cns", "FILE", "segment", "write the segments for CNVkit", {}),
        ("--netcdf", "FILE", "each", "write the maps of a grid's changes", {}),
        ("--effects", "FILE", SINGLE, "write each change's effect as CSV", {}),
        ("--until", "TIME", SINGLE, "the last time of the effects' window", {}),
        (
            "--controls",
            "COLUMN",
            SINGLE,
            "an untouched series; with no name, all the other columns",
            MANY | {"nargs": "?", "const": ""},
        ),
        ("--counterfactual", "FILE", SINGLE, "write what would have happened as CSV", {}),
        ("--effect-plot", "FILE", SINGLE, "draw the effect of the first known change", {}),
        ("--forecast", "FILE", SINGLE, "write a forecast as CSV", {}),
        ("--steps", "N", SINGLE, "how far to forecast (default: 12)", WHOLE),
        ("--future", "FILE", SINGLE, "the regressors for the forecast, a row for each step", {}),
        ("--level", "P", SINGLE, "the coverage of those files' intervals (default: 0.95)", REAL),
        ("--adjusted", "FILE", "homogenize", "write the adjusted records as CSV", {}),
    ],
}


def name_of(flag: str) -> str:
    """The argument that it stands for."""
    return flag[2:].replace("-", "_")


NAMES = frozenset(name_of(flag) for rows in FLAGS.values() for flag, *_ in rows)


def stated(options: argparse.Namespace) -> dict[str, Any]:
    """What the user gave for the model and the search, but for flags that name columns."""
    flags = (flag for flag, value, *_ in FLAGS["model"] + FLAGS["search"] if value != "COLUMN")
    given = {}
    for name in map(name_of, flags):
        value = getattr(options, name, None)
        if isinstance(value, list) and len(value) == 1:
            (value,) = value
        if value is not None:
            given[name] = None if value == "none" else value
    return given


def parser() -> argparse.ArgumentParser:
    top = _Parser(prog="cpga", description="Changepoint detection for autocorrelated time series.")
    top.add_argument("--version", action="version", version=f"cpga {__version__}")
    commands = top.add_subparsers(dest="command", required=True)
    for name, purpose in COMMANDS.items():
        description = (
            f"{purpose.capitalize()}. The file is CSV, TSV, text or a workbook. A column is given "
            "by its name in any case, or by its number from 1. A table or JSON goes to standard "
            "output if its FILE is -."
        )
        command = commands.add_parser(
            name, help=purpose, description=description, allow_abbrev=False
        )
        if name == "monitor":
            command.add_argument(
                "fit", metavar="FIT.json", help="what --json stored; an alarm gives the status 3"
            )
        command.add_argument("file", metavar="FILE", help="the data; - for standard input")
        if name == "compare":
            command.add_argument(
                "--models",
                metavar="JSON",
                type=json.loads,
                help="""your own models, such as '{"line": {"trend": true}, "shifts": {}}'""",
            )
        if name == "segment":
            command.add_argument(
                "more", metavar="FILE", nargs="*", help="further samples, for one SEG file"
            )
        for heading, flags in FLAGS.items():
            group = command.add_argument_group(heading)
            for flag, value, takers, text, more in flags:
                if name in takers.split():
                    named: dict[str, Any] = {"metavar": value} if value else {}
                    if more.get("action") in ("append", "extend"):
                        text += "; may be repeated"
                    group.add_argument(flag, help=text, **more, **named)
    return top


def parsed(arguments: Sequence[str]) -> argparse.Namespace:
    """A code such as -1e30 is the value of --missing, although it looks like a flag."""
    joined: list[str] = []
    for argument in arguments:
        if joined[-1:] == ["--missing"] and "--" not in joined:
            argument = f"{joined.pop()}={argument}"
        joined.append(argument)
    top = parser()
    options = top.parse_args(joined)
    for flag, other in ("time", "no_time"), ("missing", "no_missing"):
        if getattr(options, flag, None) and getattr(options, other):
            top.error(f"--{flag} and --no-{flag} contradict each other")
    for flag, others in NEEDS.items():
        is_given = getattr(options, flag, None) is not None
        if is_given and not any(getattr(options, other) for other in others):
            top.error(f"--{flag} needs --{' or --'.join(others).replace('_', '-')}")
    return options

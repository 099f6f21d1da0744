"""The command line."""

import io
import os
import sys
import warnings
from collections.abc import Sequence

from cpga._cli.arguments import NAMES, parsed
from cpga._spelling import with_flags


def _say(kind: str, message: object) -> None:
    print(f"cpga: {kind}: {' '.join(str(message).split())}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    options = parsed(sys.argv[1:] if arguments is None else arguments)
    # Only now, so that --help and a misused flag need not wait for the library.
    from cpga._checks import collected_warnings
    from cpga._cli.commands import run

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            collected_warnings() as raised,
            with_flags(NAMES),
        ):
            status = run(options, raised)
            sys.stdout.flush()
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        _say("error", f"{error.filename}: {error.strerror}." if error.filename else error)
        return 1
    except (ValueError, TypeError, MemoryError, ImportError) as error:
        _say("error", str(error) or "There is not enough memory.")
        return 1
    except KeyboardInterrupt:
        _say("error", "Interrupted.")
        return 130
    for message in dict.fromkeys(raised):
        _say("warning", message)
    return status

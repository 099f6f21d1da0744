"""How a message writes an argument: as in Python, or as the command line's flag for it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

# The arguments that the user gives as flags. In Python there are none.
FLAGS: ContextVar[frozenset[str]] = ContextVar("flags", default=frozenset())


@contextmanager
def with_flags(names: frozenset[str]) -> Iterator[None]:
    token = FLAGS.set(names)
    try:
        yield
    finally:
        FLAGS.reset(token)


def either(in_python: str, on_command_line: str) -> str:
    return on_command_line if FLAGS.get() else in_python


def named(name: str) -> str:
    """Such as min_dist, or --min-dist."""
    return "--" + name.replace("_", "-") if name in FLAGS.get() else name


def passed(name: str, value: Any) -> str:
    """Such as ar=(0, 3), or --ar 0:3."""
    text = f"{value:.10g}" if isinstance(value, float) else repr(value)
    if name not in FLAGS.get():
        return f"{name}={text}"
    if isinstance(value, bool):
        return named(name) if value else f"--no-{name}"
    if isinstance(value, tuple):
        text = ":".join(map(str, value))
    return f"{named(name)} {text}"


def analyze_name() -> str:
    return either("cpga.analyze", "cpga analyze")

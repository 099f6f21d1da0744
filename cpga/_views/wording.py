"""Numbers and lists as they are written in a sentence."""

import math
import textwrap

WIDTH = 90  # characters in a line
SMALLEST_P = 0.001
MAX_PERCENT = 200  # A larger rise is given as a factor.


def number(value: float, digits: int = 3) -> str:
    """To so many significant digits, with thousands separated, and no exponent unless needed."""
    if not 1e-4 <= abs(value) < 1e12:
        return f"{value + 0:.{digits}g}"
    decimals = digits - 1 - math.floor(math.log10(abs(float(f"{value:.{digits}g}"))))
    return f"{round(value, decimals):,.{max(0, decimals)}f}"


def digits_for(before: float, after: float) -> int:
    """Three, or as many as it takes to show the difference to two."""
    gap, size = abs(after - before), max(abs(before), abs(after))
    return 3 if not 0 < gap < size / 10 else min(10, 2 + math.ceil(math.log10(size / gap)))


def from_to(before: float, after: float) -> str:
    digits, size = digits_for(before, after), max(abs(before), abs(after))
    before, after = (0 if abs(value) < 1e-9 * size else value for value in (before, after))
    return f"from {number(before, digits)} to {number(after, digits)}"


def percent(value: float) -> str:
    if value > MAX_PERCENT:
        return f"{number(1 + value / 100, 2)} times as much"
    if -100 < value <= -99.5:  # Rounding would say that nothing is left.
        return f"{max(value, -99.9):+.1f}%"
    return f"{value:+.0f}%" if abs(value) >= 10 else f"{value:+.2g}%"


def listed(items: list[str], most: int | None = None) -> str:
    """Any after the first `most` are only counted."""
    if most is not None and len(items) > most:
        items = [*items[:most], f"{len(items) - most} more"]
    return " and ".join([", ".join(items[:-1]), items[-1]] if items[1:] else items)


def counted(count: int, noun: str, none: str = "0") -> str:
    return f"{count or none} {noun}{'' if count == 1 else 's'}"


def sureness(pvalue: float) -> str:
    return f"p ≤ {SMALLEST_P}" if pvalue <= SMALLEST_P else f"p = {pvalue:.2g}"


def wrapped(*paragraphs: str) -> str:
    return "\n".join(textwrap.fill(paragraph, WIDTH) for paragraph in paragraphs)

"""What the integer and the binary searches share: islands' sizes, and their limit."""

from cpga._search.compiled import Record
from cpga._search.monitor import Monitor


def island_sizes(pop_size: int, count: int) -> list[int]:
    return [pop_size // count + (i < pop_size % count) for i in range(count)]


def limit_warning(record: Record, monitor: Monitor, argument: str) -> list[str]:
    if record.converged or monitor.stopped:
        return []
    return [
        f"The search stopped at its limit before it had converged, so a better answer may exist. "
        f"Try a larger {argument}."
    ]

"""The progress bar of a search, an analysis or a batch."""

import sys
import time
from typing import Any

from cpga._checks import progress_mode

DELAY = 1.0  # seconds before "auto" shows the bar


def _is_watched() -> bool:
    """Whether a person is likely to see standard error: on a terminal, or in a notebook."""
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class Progress:
    """A context. With "auto", the bar appears only once the work has turned out to be slow."""

    def __init__(self, progress: Any, total: int) -> None:
        self.forced, self.total = progress_mode(progress) is True, total
        self.wanted = self.forced or (progress == "auto" and _is_watched())
        self.due = time.monotonic() + (0 if self.forced else DELAY)
        self.bar: Any = None

    def show(self, done: float, text: str) -> None:
        if self.bar is None and self.wanted and time.monotonic() >= self.due:
            from tqdm import tqdm

            layout = "{desc} |{bar:20}| {elapsed}"
            self.bar = tqdm(total=self.total, bar_format=layout, leave=self.forced, miniters=0)
        if self.bar is not None:
            self.bar.set_description_str(f"cpga: {text}", refresh=False)
            self.bar.update(done - self.bar.n)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *failure: object) -> None:
        if self.bar is not None:
            self.bar.close()

"""A progress bar for a selection that turns out to be slow."""

import sys
import threading
from typing import Any

from cpga._checks import progress_mode

DELAY = 2.0  # seconds before "auto" shows the bar
REFRESH = 0.5  # seconds between redrawings


def _is_watched() -> bool:
    """Whether a person is likely to see standard error: on a terminal, or in a notebook."""
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class Progress:
    """A context that counts stages. A thread draws the bar, since one stage may be long."""

    def __init__(self, progress: Any, n_stages: int) -> None:
        self.forced = progress_mode(progress) is True
        self.n_stages, self.n_begun, self.stage = n_stages, 0, ""
        self.finished = threading.Event()
        self.shown = self.forced or (progress == "auto" and _is_watched())

    def begin(self, stage: str) -> None:
        self.n_begun, self.stage = self.n_begun + 1, stage

    def __enter__(self) -> "Progress":
        if self.shown:
            self.thread = threading.Thread(target=self._draw, daemon=True)
            self.thread.start()
        return self

    def __exit__(self, *failure: object) -> None:
        self.finished.set()
        if self.shown:
            self.thread.join()

    def _draw(self) -> None:
        if not self.forced and self.finished.wait(DELAY):
            return
        from tqdm import tqdm

        layout = "{desc} |{bar:20}| {elapsed}"
        with tqdm(total=self.n_stages, desc="cpga", bar_format=layout, leave=self.forced) as bar:
            while not self.finished.is_set():
                bar.n = min(max(0, self.n_begun - 1), self.n_stages)
                bar.set_description_str(f"cpga: {self.stage}")
                self.finished.wait(REFRESH)
            bar.n = self.n_stages

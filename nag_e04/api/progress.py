"""The progress bar of a batch."""

import contextlib
import sys
import threading
import time

_WIDTH = 30
_SECONDS_BETWEEN_DRAWINGS = 0.1


class ProgressBar:
    """One line on standard error, redrawn as jobs finish. Any thread may advance it."""

    def __init__(self, total: int, shown: bool | None) -> None:
        """`shown` None means: if standard error is a terminal."""
        if shown is None:
            shown = sys.stderr is not None and sys.stderr.isatty()
        self._shown = shown and total > 0
        self._total, self._done = total, 0
        self._started = self._drawn = time.monotonic()
        self._lock = threading.Lock()

    def __enter__(self) -> "ProgressBar":
        self._draw()
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._draw("\n")
            self._shown = False

    def advance(self) -> None:
        """Count one more job as finished."""
        if self._shown:
            with self._lock:
                self._done += 1
                if self._done <= _WIDTH or time.monotonic() - self._drawn >= _SECONDS_BETWEEN_DRAWINGS:
                    self._draw()

    def _draw(self, end: str = "") -> None:
        if self._shown:
            self._drawn = time.monotonic()
            bar = ("#" * (_WIDTH * self._done // self._total)).ljust(_WIDTH, ".")
            line = f"\r[{bar}] {self._done}/{self._total} {self._drawn - self._started:.0f} s"
            with contextlib.suppress(OSError):  # losing the bar is no reason to lose the results
                print(line, end=end, file=sys.stderr, flush=True)

"""The progress line of a long sparse solve."""

import contextlib
import sys
import time

from nag_e04.sqopt import Event, Iteration

_QUIET_SECONDS, _SECONDS_BETWEEN_DRAWINGS = 1.0, 0.25


class ProgressLine:
    """An observer that redraws one line on standard error, and wipes it when its `with` block ends."""

    def __init__(self, constant: float) -> None:
        self._constant = constant
        self._started = time.monotonic()
        self._due = self._started + _QUIET_SECONDS
        self._width = 0

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            self._draw("", end="\r")

    def __call__(self, event: Event) -> None:
        if isinstance(event, Iteration) and (now := time.monotonic()) >= self._due:
            self._due = now + _SECONDS_BETWEEN_DRAWINGS
            if event.phase == 1:
                state = f"{event.ninf} infeasibilities, sum {event.sinf:.4g}"
            else:
                state = f"objective {event.objective + self._constant:.10g}"
            self._draw(f"{now - self._started:.0f} s, iteration {event.itn}: {state}")

    def _draw(self, text: str, end: str = "") -> None:
        self._width = max(self._width, len(text))
        with contextlib.suppress(OSError):  # losing the line is no reason to lose the solve
            print("\r" + text.ljust(self._width), end=end, file=sys.stderr, flush=True)

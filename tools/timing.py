"""Timing our solver beside a peer in the same process."""

import math
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

_SHORTEST_SAMPLE = 0.02
_TIME_ALLOWED = 0.5


class Case(NamedTuple):
    """Seconds for one problem. The benchmark has checked that both answers are right."""

    name: str
    ours: float
    theirs: float

    @property
    def ratio(self) -> float:
        """Our time over theirs."""
        return self.ours / self.theirs


class Comparison(NamedTuple):
    """One workload against one peer."""

    work: str
    peer: str
    target: float | None
    """What the geometric mean of the ratios should not exceed."""
    cases: Sequence[Case]
    remark: str = ""

    @property
    def ratio(self) -> float:
        """The geometric mean of our time over theirs."""
        return math.exp(sum(math.log(case.ratio) for case in self.cases) / len(self.cases))


def seconds(job: Callable[[], object], samples: int = 5) -> float:
    """The least processor time that one call of `job` takes. Call it once first if it has to compile."""
    best, spent, repeats = math.inf, 0.0, 1
    while samples > 0 and spent < _TIME_ALLOWED:
        start = time.process_time()
        for _ in range(repeats):
            job()
        taken = time.process_time() - start
        spent += taken
        if taken < _SHORTEST_SAMPLE / 4:
            repeats = math.ceil(repeats * _SHORTEST_SAMPLE / max(taken, 1e-4))
        else:
            best, samples = min(best, taken / repeats), samples - 1
    return best

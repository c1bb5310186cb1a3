"""`solve_many` on two threads beside itself on one. These are wall times, so both cores must be idle."""

import time
from collections.abc import Iterator
from typing import Any

import nag_e04
from tools.benchmarks.dense import random_program
from tools.timing import Case, Comparison

_PROBLEMS, _SAMPLES = 64, 7


def _timed(problems: list[dict[str, Any]], workers: int) -> tuple[float, list[bytes]]:
    start = time.perf_counter()
    results = nag_e04.solve_many(nag_e04.solve_qp, problems, workers=workers, progress=False)
    taken = time.perf_counter() - start
    if not all(result.success for result in results):
        raise AssertionError("a problem of the batch was not solved")
    return taken, [result.x.tobytes() for result in results]


def _case(n: int, samples: int) -> Case:
    """The two are timed in turn, so that a busy spell of the machine slows both."""
    problems = [random_program(n, 2 * n, seed)._asdict() for seed in range(_PROBLEMS)]
    one, two = zip(*((_timed(problems, 1), _timed(problems, 2)) for _ in range(samples)), strict=True)
    if any(points != one[0][1] for _, points in two):
        raise AssertionError(f"n = {n}: two threads give other bits than one")
    return Case(f"{_PROBLEMS} QPs, n = {n}", min(two)[0], min(one)[0])


def run(quick: bool) -> Iterator[Comparison]:
    """Strictly convex QPs with 2n rows and box bounds."""
    cases = [_case(n, 3 if quick else _SAMPLES) for n in ((100,) if quick else (60, 100, 150))]
    yield Comparison("a batch of mid-sized QPs on two threads", "ourselves on one", 0.6, cases)

"""Solving many problems at once, on threads or on any `concurrent.futures.Executor`."""

import contextlib
import math
import os
import pickle
import threading
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor, as_completed
from contextvars import copy_context
from typing import Any

import numpy as np

from nag_e04.api.progress import ProgressBar
from nag_e04.api.result import Result, Status, make_result
from nag_e04.environment import cores

Solver = Callable[..., Result]


def solve_many(
    function: Solver,
    problems: Iterable[Any],
    *,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: bool | None = None,
    **common: Any,
) -> list[Result]:
    """Call `function` on each problem, and return the results in the same order.

    A problem is a dict of keyword arguments, a tuple of positional ones, or else the one argument itself.
    Every call also gets the keyword arguments in `common`, unless its dict has its own:

        solve_many(minimize, [{"x0": start} for start in starts], fun=cost, bounds=box)

    A call that raises gives a Result with status "error" and the exception in `error`.

    The calls run on `executor`, which is left open, or else on `workers` threads (default: one a core).
    `progress` shows a bar on standard error; by default, only if that is a terminal.
    """
    _check(function, problems, executor, workers)
    remote = executor is not None and not isinstance(executor, ThreadPoolExecutor)
    jobs = [_Job(number, function, problem, common, remote) for number, problem in enumerate(problems)]
    with ProgressBar(len(jobs), progress) as bar:
        if executor is not None:
            return _on_executor(jobs, executor, bar)
        return _on_threads(jobs, workers or cores(), bar)


def _check(function: object, problems: object, executor: object, workers: object) -> None:
    if not callable(function):
        raise TypeError(f"function must be callable, not {type(function).__name__}")
    if isinstance(problems, str | bytes | Mapping) or not isinstance(problems, Iterable):
        raise TypeError(f"problems must be a sequence of problems, not {type(problems).__name__}")
    if executor is not None and not isinstance(executor, Executor):
        hint = "; for a Dask client, pass client.get_executor()" if hasattr(executor, "get_executor") else ""
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}{hint}"
        )
    if workers is not None:
        if executor is not None:
            raise ValueError("give either executor or workers: an executor has its own workers")
        if not isinstance(workers, int | np.integer) or workers < 1:
            raise ValueError(f"workers must be a positive integer, not {workers!r}")


class _Job:
    """One call. It is no tuple, since Dask would take that apart."""

    def __init__(
        self, number: int, function: Solver, problem: Any, common: dict[str, Any], remote: bool
    ) -> None:
        self.number, self.function, self.remote = number, function, remote
        self.identity = os.urandom(16) if remote else None  # Dask answers an equal task from its memory
        self.arguments: tuple[Any, ...] = ()
        self.keywords = common
        if isinstance(problem, Mapping):
            self.keywords = {**common, **problem}
        else:
            self.arguments = problem if type(problem) is tuple else (problem,)

    def __call__(self) -> Result:
        try:
            return self.function(*self.arguments, **self.keywords)
        except (Exception, SystemExit) as error:
            result = _failure(error)
            result["error"] = _portable(error) if self.remote else error
            return result


def _failure(error: BaseException) -> Result:
    result = make_result(
        Status.ERROR, np.empty(0), math.nan, 0, np.empty(0), np.empty(0, np.int64), np.empty(0)
    )
    result.update(message=f"{type(error).__name__}: {error}", error=error)
    return result


def _portable(error: BaseException) -> BaseException:
    """The exception, or else its text in its nearest class that survives pickling.

    One that cannot be unpickled would bring a whole process pool down.
    """
    with contextlib.suppress(Exception):
        pickle.loads(pickle.dumps(error))
        return error
    for kind in type(error).__mro__[:-1]:
        with contextlib.suppress(Exception):
            copy: BaseException = pickle.loads(pickle.dumps(kind(str(error))))
            return copy
    return RuntimeError(str(error))


def _on_executor(jobs: list[_Job], executor: Executor, bar: ProgressBar) -> list[Result]:
    results: dict[int, Result] = {}
    numbers: dict[Future[Result], int] = {}
    try:
        for job in jobs:
            try:
                numbers[executor.submit(job)] = job.number
            except Exception as error:  # a job that cannot be pickled, or a pool that has broken meanwhile
                results[job.number] = _failure(error)
                bar.advance()
        for future in as_completed(numbers):
            try:
                results[numbers[future]] = future.result()
            except Exception as error:
                results[numbers[future]] = _failure(error)
            bar.advance()
    finally:
        for future in numbers:
            future.cancel()
    return [results[job.number] for job in jobs]


def _on_threads(jobs: list[_Job], workers: int, bar: ProgressBar) -> list[Result]:
    """The calling thread is one of the workers. The others are daemons, so that Ctrl-C need not wait."""
    results: dict[int, Result] = {}
    waiting = deque(jobs)
    interrupts: list[BaseException] = []

    def work() -> None:
        try:
            while job := _take(waiting):
                results[job.number] = job()
                bar.advance()
        except BaseException as interrupt:
            waiting.clear()
            interrupts.append(interrupt)

    contexts = [copy_context() for _ in range(min(workers, len(jobs)) - 1)]  # the caller's units and dialect
    helpers = [threading.Thread(target=context.run, args=(work,), daemon=True) for context in contexts]
    for helper in helpers:
        helper.start()
    work()
    for helper in helpers:
        if not interrupts:
            helper.join()
    if interrupts:
        raise interrupts[0]
    return [results[job.number] for job in jobs]


def _take(waiting: deque[_Job]) -> _Job | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None

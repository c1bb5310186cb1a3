"""An SQP solve by reverse communication: a generator of the evaluations that it needs.

The classical method pauses by itself. The guarded one is a plain call, so it runs on a thread of its own,
which waits while the caller works. The two never run at once.
"""

import contextvars
import queue
import threading
from collections.abc import Callable, Generator
from functools import partial
from typing import Any, NamedTuple

from nag_e04.jit import Vector
from nag_e04.npsol import Termination
from nag_e04.options.strategy import Strategy
from nag_e04.routines.sqp_strategy import Methods, Outcome


class Request(NamedTuple):
    """An evaluation. Its results are to be left in the arrays of the problem's `Function`."""

    constraints: bool
    mode: int
    x: Vector


Requests = Generator[Request, None, Outcome]
"""To stop the solve, throw a `Termination` into it."""


class Relay:
    """Carries the calls that a method makes on its own thread to the caller's, and the replies back."""

    def __init__(self) -> None:
        self._calls: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[BaseException | None] = queue.SimpleQueue()

    def evaluate(self, constraints: bool, mode: int, x: Vector) -> None:
        """Stands in for a callback."""
        self.call(Request(constraints, mode, x))

    def call(self, message: Request | Callable[[], object]) -> None:
        """Have a request served, or a function called, on the caller's thread."""
        self._calls.put(message)
        if (error := self._replies.get()) is not None:
            raise error

    def serve(self, job: Callable[[], Outcome]) -> Requests:
        """The requests of a job, which is run on a thread."""

        def work() -> None:
            try:
                self._calls.put(job())
            except BaseException as error:
                self._calls.put(error)

        threading.Thread(target=contextvars.copy_context().run, args=(work,), daemon=True).start()
        try:
            while not isinstance(message := self._calls.get(), Outcome):
                if isinstance(message, BaseException):
                    raise message
                try:
                    (yield message) if isinstance(message, Request) else message()
                    self._replies.put(None)
                except Termination as termination:
                    self._replies.put(termination)
            return message
        finally:
            self._replies.put(Termination())  # ends the thread of a solve that is abandoned


def requests(methods: Methods, relay: Relay) -> Requests:
    """Solve as the strategy asks. The problem's functions must be the `relay`'s."""
    run, watch = methods.classical, methods.watch
    if methods.strategy is Strategy.GUARDED:
        if watch is not None and (observer := watch.observer) is not None:
            watch = watch._replace(observer=lambda event: relay.call(partial(observer, event)))
        return (yield from relay.serve(lambda: Outcome(methods.guarded(methods.estimate, watch))))
    run.begin()
    try:
        while wanted := run.request():
            yield Request(wanted[0] is methods.problem.constraints, wanted[1], run.x)
    except Termination as termination:
        run.stop(termination.code)
    if methods.strategy is Strategy.CLASSICAL or methods.succeeded():
        return Outcome(run.result())
    return (yield from relay.serve(methods.second_opinion))

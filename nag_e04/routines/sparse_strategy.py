"""Which method E04NKF and E04NQF run: the Strategy option."""

from collections.abc import Mapping
from typing import Protocol

from nag_e04 import observers, sqopt
from nag_e04.guarded.sparse_evidence import SUCCESSES, Evidence
from nag_e04.listing.sqopt import Subject, joined
from nag_e04.options.sqopt import Values, generous_limit
from nag_e04.options.strategy import Strategy
from nag_e04.sqopt import Exit, Watch


class Log(Protocol):
    """The listing of either routine."""

    def watch(self, subject: Subject) -> Watch | None: ...

    def rescue(self, ifail: int) -> None: ...


def solve(
    subject: Subject, start: sqopt.Start, options: Values, log: Log, ifails: Mapping[Exit, int]
) -> sqopt.Result:
    """Solve, telling the listing and this thread's observer of each event. A rescue runs in silence."""
    problem, parameters, strategy = subject.problem, subject.parameters, options["strategy"]
    observer = observers.introduce(problem, observers.Labels(subject.names, subject.constant))
    watch = joined(log.watch(subject), Watch(observer, snapshots=True) if observer else None)
    if strategy == Strategy.GUARDED:
        from nag_e04.guarded.sparse_rescue import solve_and_judge

        return solve_and_judge(Evidence(problem, parameters), parameters, start, watch)
    found = sqopt.solve(problem, parameters, start, watch)
    if strategy == Strategy.CLASSICAL or _is_final(found.exit, options):
        return found

    evidence, claimed = Evidence(problem, parameters), found.exit in SUCCESSES
    if claimed and evidence.is_sound(found):
        return found
    from nag_e04.guarded import sparse_rescue  # a run that needs no rescue loads none of it

    limit = generous_limit(subject.n, subject.m)
    if options["users_iteration_limit"]:
        limit = parameters.iteration_limit - found.iterations
    parameters = parameters._replace(iteration_limit=limit)
    if claimed and sparse_rescue.is_confirmed(evidence, parameters, found):
        return found
    second = sparse_rescue.solve_and_judge(evidence, parameters, start, None)
    if not (evidence.overturns(second, found) if claimed else second.exit in SUCCESSES):
        return found
    log.rescue(0 if claimed else ifails[found.exit])
    return second


def _is_final(verdict: Exit, options: Values) -> bool:
    """Whether the user's own limit or callback ended the solve. The default Superbasics Limit ends none."""
    if verdict == Exit.ITERATION_LIMIT:
        return bool(options["users_iteration_limit"])
    return verdict in (Exit.SUPERBASICS_LIMIT, Exit.NOT_FINITE)

"""The guarded method of E04NKF and E04NQF."""

from nag_e04 import sqopt
from nag_e04.guarded import active_set
from nag_e04.guarded.sparse_evidence import SUCCESSES, Evidence
from nag_e04.sqopt import Exit


def solve_and_judge(
    evidence: Evidence, parameters: sqopt.Parameters, start: sqopt.Start, watch: sqopt.Watch | None
) -> sqopt.Result:
    """A success only if the judge accepts it."""
    found = active_set.solve(evidence.problem, parameters, start, watch)
    if found.exit in SUCCESSES and not evidence.is_sound(found):
        return found._replace(exit=Exit.INACCURATE)
    return found

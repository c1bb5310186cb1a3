"""How a NAG-style routine reports a failure through its IFAIL argument."""

from collections.abc import Iterable

from units.table import error_unit, write_record


class HardFailure(Exception):
    """A routine failed after being called with IFAIL = 0. Its message has been printed."""

    def __init__(self, routine: str, ifail: int, message: str = "") -> None:
        super().__init__(routine, ifail, message)
        self.routine = routine
        self.ifail = ifail
        self.message = message

    def __str__(self) -> str:
        return f"{self.routine} failed with IFAIL = {self.ifail}. {self.message}".rstrip()


def fail(routine: str, code: int, on_entry: int, explanation: Iterable[str]) -> int:
    """Report exit `code` as the IFAIL given on entry asks, and return it.

    1 is quiet, -1 prints on the error unit, and 0 prints and raises HardFailure.
    """
    lines = list(explanation)
    if on_entry <= 0 and error_unit() >= 0:
        outcome = "soft failure - control returned" if on_entry else "hard failure - execution terminated"
        trailer = [f"ABNORMAL EXIT from NAG Library routine {routine}: IFAIL ={code:6d}", f"NAG {outcome}"]
        for line in lines + trailer:
            write_record(error_unit(), f" ** {line}")
    if on_entry == 0:
        raise HardFailure(routine, code, " ".join(lines))
    return code

"""The one line with which a listing says that its result is not the classical method's."""

from nag_e04.listing.printer import Printer


def announce_rescue(out: Printer, ifail: int) -> None:
    """Print it after the classical log and before the table. `ifail` is how the classical method ended."""
    ending = f"ended with IFAIL = {ifail}" if ifail else "ended at a doubtful point"
    out.text("", f" Strategy Auto: the classical method {ending}; the guarded method's result follows.")

"""X02AJF and A00AAF."""

from nag_e04.listing.printer import Printer
from nag_e04.machine import EPS


def x02ajf() -> float:
    """The machine precision, 2**-53."""
    return EPS


def a00aaf() -> None:
    """Print the implementation details of the dialect in force on the advisory unit."""
    Printer().implementation_details()

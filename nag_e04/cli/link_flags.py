"""``nag-e04 link-flags``."""

from argparse import ArgumentParser, Namespace

from nag_e04.fortran.build import link_flags


def configure(parser: ArgumentParser) -> None:
    """There are no arguments; show the use."""
    parser.epilog = "Use: gfortran prog.f $(nag-e04 link-flags) -o prog"


def run(args: Namespace) -> int:
    """Build the library if the cache lacks it, and print the flags."""
    print(*link_flags())
    return 0

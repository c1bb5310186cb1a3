"""``nag-e04 link-flags``."""

from argparse import ArgumentParser, Namespace

from nag_e04.fortran.build import link_flags


def configure(parser: ArgumentParser) -> None:
    """Add the arguments."""
    parser.epilog = "Use: gfortran prog.f $(nag-e04 link-flags) -o prog"
    width = parser.add_mutually_exclusive_group()
    for size, purpose in (
        (8, "for a program with 64-bit integers, such as one compiled with -fdefault-integer-8"),
        (4, "the default, but without the check at run time that the integers have 32 bits"),
    ):
        width.add_argument(f"--integer-{size}", dest="size", action="store_const", const=size, help=purpose)


def run(args: Namespace) -> int:
    """Build the library if the cache lacks it, and print the flags."""
    print(*link_flags(args.size))
    return 0

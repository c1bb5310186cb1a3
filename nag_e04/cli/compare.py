"""Compare a listing, or a folder of listings, with the expected one."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from nag_e04.comparer import compare


def configure(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument(
        "expected", metavar="EXPECTED", type=Path, help="the golden file, or a folder of them"
    )
    parser.add_argument(
        "actual", metavar="ACTUAL", type=Path, help="the new listing or folder; - for standard input"
    )
    parser.add_argument(
        "--exact", action="store_true", help="accept neither rounding noise nor another dialect"
    )
    parser.add_argument("--all", action="store_true", help="show every difference, not only the first ones")
    parser.epilog = "Exit status: 0 same, 1 different, 2 trouble."


def run(args: Namespace) -> int:
    """Print the report; return 0 if the listings are the same and 1 if not."""
    actual = Path("/dev/stdin") if args.actual == Path("-") else args.actual
    result = compare(args.expected, actual, exact=args.exact)
    print(result.report(None) if args.all else result.report())
    return 0 if result else 1

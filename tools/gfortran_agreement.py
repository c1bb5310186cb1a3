"""Check `units` against gfortran on generated READ and WRITE statements.

    python -m tools.gfortran_agreement [--cases N] [--seed S]

One Fortran program obeys statements that it reads from a file, so it is compiled only once.
Reals travel as their 64 bits, which makes agreement mean equality.
"""

import argparse
import math
import random
import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from io import StringIO
from pathlib import Path
from typing import Any, NamedTuple

import units

ORACLE = Path(__file__).with_name("gfortran_oracle.f90")
KINDS = {int: 1, float: 2, bool: 3, str: 4}
STRING_LENGTH = 12
UNREAD = {int: -777, float: -777.0, bool: False, str: "unread"}


class Case(NamedTuple):
    """A WRITE of `values`, or a READ of `count` items of one type from `records`."""

    fmt: str
    kind: type
    size: int
    values: list[Any]
    records: list[str]


def random_real(rng: random.Random) -> float:
    """Draw a real, favouring ties, carries, powers of ten and the ends of the range."""
    draws: list[Callable[[], float]] = [
        lambda: rng.random() * 10.0 ** rng.randint(-8, 9),
        lambda: rng.random() * 10.0 ** rng.randint(-300, 307),
        lambda: rng.randint(0, 4000) / 2.0 ** rng.randint(0, 7),
        lambda: float(f"{'9' * rng.randint(1, 9)}{rng.choice('456')}e{rng.randint(-12, 3)}"),
        lambda: 10.0 ** rng.choice([rng.randint(-9, 12), 99, 100, -99, -100]),
        lambda: rng.choice([0.0, 0.0, 0.0, 5e-324, sys.float_info.max, math.inf, math.nan]),
    ]
    return rng.choice(draws)() * rng.choice([1, -1])


def random_value(rng: random.Random, kind: type) -> Any:
    """Draw a value of any of the four types."""
    if kind is float:
        return random_real(rng)
    if kind is int:
        return rng.choice([0, rng.randint(-99, 99), rng.randint(-(2**31) + 1, 2**31 - 1)])
    if kind is bool:
        return rng.random() < 0.5
    return "".join(rng.choices("abc XYZ*'", k=STRING_LENGTH))


def output_descriptor(rng: random.Random, kind: type) -> str:
    """Draw a descriptor that can write the type, often too narrow for the value."""
    width, digits = rng.randint(1, 24), rng.randint(1, 12)
    if kind is int:
        least = rng.randint(0, width)
        return rng.choice([f"I{width}", "I0", f"G{width}.2", f"{rng.choice('IIBOZ')}{width}.{least}"])
    if kind is not float:
        return rng.choice([f"L{width}"] if kind is bool else ["A", f"A{width}"])
    code = rng.choice(["F", "F", "E", "D", "G", "G", "ES", "EN"])
    if code == "F":
        return f"{rng.choice([0, 0, 0, 1, 2, -1, -3])}P,F{rng.choice([0, *[width] * 6])}.{digits - 1}"
    scale = rng.choice([0, 1, 1, rng.randint(1 - digits, digits + 1)])
    exponent = f"E{rng.randint(1, 4)}" if code != "D" and rng.random() < 0.2 else ""
    return f"{scale}P{code}{max(width, 7 if code == 'G' else 1)}.{digits}{exponent}"


def random_format(rng: random.Random, field: Callable[[], str], controls: list[str], depth: int = 0) -> str:
    """Draw a group in which each inner group transfers a value, so that reversion is legal."""
    members = [field()]
    for _ in range(rng.choice([0, 0, 1, 2, 4])):
        if depth < 2 and rng.random() < 0.25:
            member = rng.choice(["", "2", "3"]) + random_format(rng, field, controls, depth + 1)
        else:
            member = field() if rng.random() < 0.3 else rng.choice(controls)
        members.insert(rng.randint(0, len(members)), member)
    return f"({','.join(members)})"


def write_case(rng: random.Random) -> Case:
    """Draw a formatted or list-directed WRITE."""
    kind = rng.choice([float, float, float, float, int, bool, str])
    values = [random_value(rng, kind) for _ in range(rng.randint(1, 5))]
    controls = ["1X", "3X", "/", "2/", ":", "'it''s'", '"q"', "3Ha,b", "SP", "SS", "TR2"]
    fmt = random_format(rng, lambda: output_descriptor(rng, kind), controls)
    if rng.random() < 0.1:
        fmt = f"('{'-' * 30}',{rng.choice(['T3', 'TL9', 'T40', 'TL50'])},{output_descriptor(rng, kind)})"
    return Case("*" if rng.random() < 0.1 else fmt, kind, len(values), values, [])


def spelled(rng: random.Random, kind: type) -> str:
    """Draw one of the ways to write a constant."""
    sign = rng.choice(["", "", "-", "+"])
    digits = str(rng.randint(0, 10 ** rng.randint(1, 8)))
    if kind is int:
        return sign + digits
    if kind is bool:
        return rng.choice(["T", "f", ".TRUE.", ".false.", ".t", ".Fred"])
    if kind is str:
        return rng.choice(["abc", "'a b'", '"x,/y"', "'it''s'", "''", "a'b", "'two\nlines'", "12ab"])
    mantissa = rng.choice([digits, digits + ".", "." + digits, f"{rng.randint(0, 99)}.{digits}"])
    exponent = rng.choice(["E", "e-", "D+", "d", "Q", "+", "-"]) + str(rng.randint(0, 40))
    return sign + rng.choice([mantissa] * 9 + [mantissa + exponent] * 9 + ["Inf", "infinity"])


def list_read_case(rng: random.Random) -> Case:
    """Draw a list-directed READ, with nulls, repeats, a slash or a bad value now and then."""
    kind = rng.choice([float, float, int, bool, str])
    text = rng.choice(["", "", " ", "\n", ",", " , "])
    for _ in range(rng.randint(1, 8)):
        value = spelled(rng, kind)
        bad = value if kind is str else rng.choice(["x1", "1_0", "1.2.3", "0*1", "--1"])
        text += rng.choice([value] * 24 + [f"{rng.randint(1, 3)}*{value}"] * 6 + ["2*", "2*", bad])
        text += rng.choice([" ", " ", "  ", "\t", ",", ", ", " , ", "\n", ",\n", "\n\n ", ",,", " /"])
    return Case("*", kind, rng.randint(1, 6), [], text.split("\n"))


def formatted_read_case(rng: random.Random) -> Case:
    """Draw a formatted READ of fields with blanks before, behind and among their digits."""
    kind = rng.choice([float, float, float, int, bool, str])
    width = STRING_LENGTH if kind is str else rng.randint(16, 20)

    def text_field() -> str:
        text = rng.choice([spelled(rng, kind).replace("\n", "")] * 9 + [""])
        if kind in (int, float) and text[-2:].isdigit() and not set(text[1:]) & set("EeDdQ+-"):
            text = text[:-1] + " " * rng.randint(0, 1) + text[-1]
            return (text + " " * rng.randint(0, 1))[-9:].rjust(width)
        return text[:width].rjust(width)

    code = {int: "I", bool: "L", str: "A"}.get(kind) or rng.choice(["F", "E", "D", "G", "ES"])
    field = f"{code}{width}" + (f".{rng.randint(0, 5)}" if kind is float else "")
    fmt = random_format(rng, lambda: field, ["BN", "BZ", "2P", "-1P", "/", ":", f"{width}X", "T1"])
    records = ["".join(text_field() for _ in range(rng.randint(0, 5))) for _ in range(rng.randint(1, 9))]
    return Case(fmt, kind, rng.randint(1, 5), [], records)


def encoded(value: Any) -> str:
    """Spell a value as the oracle does, exactly."""
    if isinstance(value, float):
        return str(struct.unpack("q", struct.pack("d", value))[0])
    return value.ljust(STRING_LENGTH)[:STRING_LENGTH] if isinstance(value, str) else str(int(value))


def our_answer(case: Case) -> list[str]:
    """Obey the statement with `units`. After a READ, the next record shows where it stopped."""
    stream = StringIO("".join(record + "\n" for record in case.records))
    with units.scope():
        units.attach(1, stream)
        if case.values:
            units.write_list(1, case.values) if case.fmt == "*" else units.write(1, case.fmt, case.values)
            return stream.getvalue().split("\n")[:-1]
        item = (case.kind, case.size)
        try:
            (values,) = units.read_list(1, item) if case.fmt == "*" else units.read(1, case.fmt, item)
        except units.UnitError as error:
            return ["end" if isinstance(error, units.EndOfFile) else "error"]
        left = len(case.records) - units.position(1)[1]
    return [*(encoded(UNREAD[case.kind] if value is None else value) for value in values), str(left)]


def gfortran_answers(cases: list[Case], folder: Path) -> list[list[str]]:
    """Obey the statements with gfortran."""
    subprocess.run(["gfortran", str(ORACLE), "-o", "oracle"], cwd=folder, check=True)
    script = []
    for case in cases:
        script += [f"{KINDS[case.kind]} {case.size} {len(case.records)}", case.fmt]
        script += [*map(encoded, case.values), *case.records]
    output = subprocess.run(
        [folder / "oracle"],
        input="\n".join(script) + "\n",
        cwd=folder,
        capture_output=True,
        text=True,
        check=True,
    ).stdout
    return [answer.split("\n")[:-1] for answer in output.split("#end\n")[:-1]]


def disagreements(count: int, seed: int) -> Iterator[str]:
    """Generate `count` cases and describe each one on which the two differ."""
    rng = random.Random(seed)
    makers = [write_case, write_case, list_read_case, formatted_read_case]
    cases = [rng.choice(makers)(rng) for _ in range(count)]
    with tempfile.TemporaryDirectory() as folder:
        answers = gfortran_answers(cases, Path(folder))
    for case, theirs in zip(cases, answers, strict=True):
        if (ours := our_answer(case)) != theirs:
            yield f"{case}\n  gfortran {theirs}\n  units    {ours}"


def main() -> int:
    """Print the disagreements and their number."""
    parser = argparse.ArgumentParser(description="Check units against gfortran.")
    parser.add_argument("--cases", type=int, default=200_000)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    found = list(disagreements(args.cases, args.seed))
    print(*found[:20], f"{len(found)} disagreements in {args.cases} cases", sep="\n")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())

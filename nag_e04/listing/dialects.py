"""Dialects: the data in which the printed output of NAG's releases ("Marks") differs."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from nag_e04 import environment
from units import Style
from units.text import read_text


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """How one release prints. Make your own with `dataclasses.replace(get_dialect("mark19"), ...)`."""

    name: str
    mark: int
    """The release number. It decides optional blocks, and which version of an example program runs."""
    banner: bool = False
    """Whether a solver prints the implementation details, the next four fields, under its name."""
    title: str = "Generalised Base Version"
    precision: str = "FORTRAN double precision"
    product_code: str = ""
    release: str = ""
    exponent_letter: str = "E"
    """D or E, in parameter blocks and iteration lines."""
    leading_zero: bool = True
    """Whether a half prints as 0.5 or as .5."""
    zero_under_g_as_e: bool = False
    """Whether G editing writes a zero with an exponent, as Fortran 77 did."""
    short_names: bool = False
    """Whether E04NCF calls itself e04nc."""

    def __post_init__(self) -> None:
        if self.exponent_letter not in ("D", "E"):
            raise ValueError(f"exponent_letter must be 'D' or 'E', not {self.exponent_letter!r}")

    @property
    def style(self) -> Style:
        """The same choices as a `units.Style`, for FORMATs that have D where the letter varies."""
        return Style(
            d_as_e=self.exponent_letter == "E",
            leading_zero=self.leading_zero,
            zero_under_g_as_e=self.zero_under_g_as_e,
        )

    def spell(self, routine: str) -> str:
        """A routine's name as listings print it. Stanford's names, which have no digits, never change."""
        return routine[:5].lower() if self.short_names and not routine.isalpha() else routine.upper()


def _base(mark: int) -> Dialect:
    return Dialect(
        name=f"mark{mark}",
        mark=mark,
        banner=mark <= 20,
        product_code=f"FLBAS{mark}D",
        release=f"{mark}A" if mark <= 20 else str(mark),
        exponent_letter="D" if mark <= 18 else "E",
        zero_under_g_as_e=mark <= 20,
        short_names=mark >= 26,
    )


_BUILT_IN = (
    replace(
        _base(17),
        name="mark17-aix",
        title="IBM RISC System/6000 AIX",
        precision="Double",
        product_code="FLIB617DA",
        leading_zero=False,
    ),
    *map(_base, (18, 19, 20, 24)),
    replace(_base(26), precision="double precision"),
)
_known = {dialect.name: dialect for dialect in _BUILT_IN}
_for_process: Dialect | None = None
_for_block: ContextVar[Dialect | None] = ContextVar("dialect", default=None)


def register_dialect(dialect: Dialect) -> None:
    """Make a dialect known by its name."""
    if any(dialect.name.lower() == built_in.name for built_in in _BUILT_IN):
        raise ValueError(f"the dialect {dialect.name!r} is built in; give yours another name")
    _known[dialect.name.lower()] = dialect


def get_dialect(dialect: str | Dialect | None = None) -> Dialect:
    """The dialect with this name, or in this .toml file, or with no argument the one in force.

    In force is the first of: `use_dialect`, `set_dialect`, NAG_E04_DIALECT, mark24.
    """
    if dialect is None:
        return chosen() or _known["mark24"]
    if isinstance(dialect, Dialect):
        return dialect
    if dialect.endswith(".toml"):
        return _read_dialect(dialect)
    if dialect.lower() not in _known:
        raise ValueError(f"unknown dialect {dialect!r}; choose {', '.join(_known)} or a .toml file")
    return _known[dialect.lower()]


def _read_dialect(path: str) -> Dialect:
    """The dialect in a file: `base` names a known one, and other keys replace its fields."""
    import tomllib  # slow to import, and seldom needed

    try:
        fields: dict[str, Any] = {"name": Path(path).stem} | tomllib.loads(read_text(path))
        base_name = str(fields.pop("base", "mark24"))
        if base_name.endswith(".toml"):
            raise ValueError("base must name a dialect, not a file")
        base = get_dialect(base_name)
        known = asdict(base)
        for key, value in fields.items():
            if key not in known:
                raise ValueError(f"unknown key {key!r}; the keys are base, {', '.join(known)}")
            if type(value) is not type(known[key]):
                raise ValueError(f"{key} must be of type {type(known[key]).__name__}")
        return replace(base, **fields)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def chosen() -> Dialect | None:
    """The dialect that the user has chosen in any way, if any."""
    if dialect := _for_block.get() or _for_process:
        return dialect
    name = environment.get("NAG_E04_DIALECT").strip()
    try:
        return get_dialect(name) if name else None
    except ValueError as error:
        raise ValueError(f"NAG_E04_DIALECT: {error}") from None


def set_dialect(dialect: str | Dialect | None) -> None:
    """Choose the dialect for the whole process. None withdraws the choice."""
    global _for_process
    _for_process = None if dialect is None else get_dialect(dialect)


@contextmanager
def use_dialect(dialect: str | Dialect) -> Iterator[Dialect]:
    """Choose the dialect for this thread, inside a `with` block."""
    found = get_dialect(dialect)
    token = _for_block.set(found)
    try:
        yield found
    finally:
        _for_block.reset(token)

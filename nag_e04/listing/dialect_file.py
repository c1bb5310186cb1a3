"""A site's own dialect, read from a TOML file, for commands and Fortran programs."""

import tomllib
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from nag_e04.listing.dialects import Dialect, get_dialect
from units.text import read_text


def read_dialect(path: str) -> Dialect:
    """The dialect in a file: `base` names a known one, and other keys replace its fields."""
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

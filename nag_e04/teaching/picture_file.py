"""Where a plot may be saved, and in what format."""

from importlib.util import find_spec
from os import PathLike
from pathlib import Path

_SIGNATURE = "nag-e04 plot"
METADATA = {
    ".png": {"Software": _SIGNATURE},
    ".svg": {"Creator": _SIGNATURE, "Date": None},
    ".pdf": {"Creator": _SIGNATURE, "CreationDate": None},
}
"""By suffix. The signature tells an earlier plot from somebody's own file."""
_SIGNED_WITHIN = 65536


def require_matplotlib() -> None:
    """Say how to get it, if it is missing."""
    if find_spec("matplotlib") is None:
        raise ImportError("plots need matplotlib: pip install 'nag-e04[plot]'")


def checked_path(file: str | PathLike[str], overwrite: bool) -> Path:
    """The path of a new picture. Unless `overwrite`, it may replace only an earlier plot or an empty file."""
    path = Path(file)
    if path.suffix.lower() not in METADATA:
        raise ValueError(f"{path}: the name of a plot must end in {', '.join(METADATA)}")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"{path}: there is no folder {path.parent}")
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder")
    if path.exists() and not overwrite and not _is_replaceable(path):
        raise FileExistsError(f"{path} exists and is not an earlier plot; choose another name, or remove it")
    return path


def _is_replaceable(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        ends = file.read(_SIGNED_WITHIN)
        file.seek(max(0, path.stat().st_size - _SIGNED_WITHIN))
        ends += file.read()
    return not ends or _SIGNATURE.encode() in ends

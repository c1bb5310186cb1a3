"""Build the shared library and the nag_library module into the user's cache, once."""

import contextlib
import hashlib
import io
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from nag_e04.fortran import glue
from nag_e04.jit import cache

_LIBRARY = "libnag_e04.dylib" if sys.platform == "darwin" else "libnag_e04.so"
_PRODUCTS = (_LIBRARY, "nag_library.mod")
_CHECKSUM = "checksum"
_SECONDS = 300


class BuildError(OSError):
    """Something that the build needs is missing or has failed."""


def _python_library() -> Path | None:
    """Find the shared libpython, which a relocated or statically linked Python may misreport."""
    version = sysconfig.get_config_var("LDVERSION")
    names = [sysconfig.get_config_var("INSTSONAME"), f"libpython{version}.so", f"libpython{version}.dylib"]
    folders = [sysconfig.get_config_var("LIBDIR"), Path(sys.base_prefix, "lib")]
    paths = (Path(folder, name) for folder in folders for name in names if folder and name)
    return next((path for path in paths if path.suffix != ".a" and path.is_file()), None)


def _check_requirements() -> None:
    """Name everything that is missing, and how to get it."""
    from importlib.util import find_spec

    missing = []
    if shutil.which("gfortran") is None:
        missing.append("gfortran, which is not on the PATH (on Debian: apt install gfortran)")
    if find_spec("cffi") is None:
        missing.append("cffi, from the fortran extra (pip install 'nag-e04[fortran]')")
    if not Path(sysconfig.get_path("include"), "Python.h").is_file() or _python_library() is None:
        missing.append(
            "Python's headers and shared library (on Debian: apt install python3-dev; "
            "a Python built from source needs --enable-shared)"
        )
    if missing:
        raise BuildError("linking a Fortran program needs " + "; and ".join(missing))


def _gfortran(*arguments: str, folder: Path | None = None) -> str:
    try:
        done = subprocess.run(
            ["gfortran", *arguments],
            cwd=folder,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise BuildError(f"gfortran did not finish in {_SECONDS} seconds") from None
    if done.returncode:
        raise BuildError(f"gfortran could not build the library:\n{done.stderr.strip()}")
    return done.stdout


def _write_embedding(path: Path, on_import: str) -> None:
    import cffi

    ffi = cffi.FFI()
    ffi.embedding_api(glue.PYTHON_ENTRY)
    ffi.cdef(glue.CALLED_BY_PYTHON)
    ffi.set_source("_nag_e04_embedded", glue.CALLED_BY_PYTHON)
    ffi.embedding_init_code(on_import)
    with contextlib.redirect_stdout(io.StringIO()):  # standard output is for the flags alone
        ffi.emit_c_code(str(path))


def _rpath(folder: Path) -> list[str]:
    return ["-Xlinker", "-rpath", "-Xlinker", str(folder)]


def _compile(sources: dict[str, str], folder: Path) -> None:
    for name, text in sources.items():
        (folder / name).write_text(text, encoding="ascii")
    _write_embedding(folder / "embedding.c", sources["on_import.py"])
    python = _python_library()
    assert python is not None
    includes = [f"-I{sysconfig.get_path(name)}" for name in ("include", "platinclude")]
    _gfortran("-c", "-O1", "-fPIC", *includes, "entry_points.c", "embedding.c", folder=folder)
    _gfortran(
        "-c",
        "-O1",
        "-fPIC",
        "-frecursive",
        "-ffree-line-length-none",
        "program_units.f90",
        "nag_library.f90",
        folder=folder,
    )
    objects = sorted(path.name for path in folder.glob("*.o"))
    system = (
        [f"-Wl,-install_name,@rpath/{_LIBRARY},-undefined,dynamic_lookup"]
        if sys.platform == "darwin"
        else ["-ldl"]
    )
    _gfortran(
        "-shared",
        "-pthread",
        "-o",
        _LIBRARY,
        *objects,
        str(python),
        *_rpath(python.parent),
        *system,
        folder=folder,
    )


def _checksum(folder: Path) -> str:
    return hashlib.sha256(b"".join((folder / name).read_bytes() for name in _PRODUCTS)).hexdigest()


def _is_sound(folder: Path) -> bool:
    try:
        return (folder / _CHECKSUM).read_bytes() == _checksum(folder).encode()
    except OSError:
        return False


def _install(sources: dict[str, str], folder: Path) -> None:
    """Build beside the folder and move whole files in, so that two builds at once do no harm."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = tempfile.TemporaryDirectory(dir=folder.parent)
    except OSError as error:
        raise BuildError(
            f"cannot write to {folder}: {error.strerror}; set NAG_E04_CACHE to another folder"
        ) from None
    with scratch as name:
        _compile(sources, Path(name))
        Path(name, _CHECKSUM).write_text(_checksum(Path(name)))
        for product in (*_PRODUCTS, _CHECKSUM):
            os.replace(Path(name, product), folder / product)


def library_folder(integer_bytes: int | None = None) -> Path:
    """Return the folder with the library and the module, building them if they are absent or damaged.

    Its name depends on the sources, the compiler and the Python installation. Older folders are
    left alone, since programs that were linked earlier still load their library from them.
    """
    _check_requirements()
    root = cache.folder().absolute()
    if re.search(r"[\s*?\[:$]", str(root)):
        raise BuildError(
            f"the cache folder {str(root)!r} has a blank or one of *?[:$ in its name, which the shell or "
            "the linker would misread; set NAG_E04_CACHE to another folder"
        )
    sources = {
        "entry_points.c": glue.entry_points(root, integer_bytes),
        "nag_library.f90": glue.library_module(integer_bytes),
        "program_units.f90": glue.source("program_units.f90"),
        "on_import.py": glue.on_import(integer_bytes),
    }
    ingredients = [
        *sources.values(),
        glue.CALLED_BY_PYTHON,
        _gfortran("-dumpfullversion"),
        sys.version,
    ]
    folder = root / "fortran" / hashlib.sha256("\0".join(ingredients).encode()).hexdigest()[:16]
    if not _is_sound(folder):
        _install(sources, folder)
    return folder


def link_flags(integer_bytes: int | None = None) -> list[str]:
    """Return what gfortran needs to compile and link a program that calls the routines.

    Its integers have 4 or 8 bytes. Unless that is said they have 4, and each call checks that.
    """
    folder = library_folder(integer_bytes)
    recording = ["-frecord-gcc-switches"] * (integer_bytes is None)  # for integers.c
    return [f"-I{folder}", *recording, f"-L{folder}", "-lnag_e04", *_rpath(folder)]

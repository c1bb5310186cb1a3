import importlib.util
import subprocess
import sys
from pathlib import Path

from nag_e04.cli import main

COMMAND = [sys.executable, "-c", "import sys, nag_e04.cli; sys.exit(nag_e04.cli.main(['link-flags']))"]


def test_a_missing_compiler_is_named(monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert main(["link-flags"]) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert "apt install gfortran" in printed.err


def test_a_missing_extra_is_named(monkeypatch, capsys):
    find_spec = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None if name == "cffi" else find_spec(name))
    assert main(["link-flags"]) == 2
    assert "nag-e04[fortran]" in capsys.readouterr().err


def test_an_unusable_cache_is_explained(flags, monkeypatch, tmp_path, capsys):
    (tmp_path / "file").touch()
    for folder in (tmp_path / "with blank", tmp_path / "file" / "cache"):
        monkeypatch.setenv("NAG_E04_CACHE", str(folder))
        assert main(["link-flags"]) == 2
        assert "set NAG_E04_CACHE" in capsys.readouterr().err


def test_two_builds_at_once_agree_and_damage_is_mended(flags, monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("NAG_E04_CACHE", str(tmp_path))
    builds = [subprocess.Popen(COMMAND, stdout=subprocess.PIPE, text=True) for _ in range(2)]
    first, second = (build.communicate()[0] for build in builds)
    assert first == second
    library = next(Path(first.split()[-1]).glob("libnag_e04.*"))
    built = library.stat()

    assert main(["link-flags"]) == 0
    assert capsys.readouterr().out == first
    assert library.stat().st_mtime_ns == built.st_mtime_ns

    library.write_bytes(b"damaged")
    assert main(["link-flags"]) == 0
    assert library.stat().st_size == built.st_size

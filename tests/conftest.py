import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import units
from nag_e04.routines.option_routines import start_afresh

ROOT = Path(__file__).resolve().parents[1]

_relaxed = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=60, derandomize=True, **_relaxed)
settings.register_profile("long", max_examples=20_000, **_relaxed)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(scope="session")
def shared():
    """NAG's listings and the public problem sets, which are not part of the project."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("needs the reference material in ../shared")
    return folder


@pytest.fixture(autouse=True)
def fresh_program(monkeypatch):
    """Each test starts as a program does: default options, default dialect, units of its own."""
    monkeypatch.delenv("NAG_E04_DIALECT", raising=False)
    monkeypatch.delenv("NAG_E04_STRATEGY", raising=False)
    start_afresh()
    with units.scope():
        yield

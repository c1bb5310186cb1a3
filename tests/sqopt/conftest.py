import pytest

from tests.sqopt.problems import METHODS


@pytest.fixture(params=METHODS)
def method(request):
    """The name of each method in turn."""
    return request.param


@pytest.fixture
def solve(method):
    return METHODS[method][0]


@pytest.fixture
def parameters(method):
    """The method's defaults."""
    return METHODS[method][1]


@pytest.fixture(autouse=True)
def compiled(monkeypatch):
    """Thousands of solves are too many for the interpreter."""
    monkeypatch.setenv("NAG_E04_JIT", "always")

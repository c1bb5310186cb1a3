import pytest

from tests.sqopt.problems import STRATEGIES


@pytest.fixture(params=STRATEGIES)
def parameters(request):
    """The defaults of each strategy."""
    return STRATEGIES[request.param]


@pytest.fixture(autouse=True)
def compiled(monkeypatch):
    """Thousands of solves are too many for the interpreter."""
    monkeypatch.setenv("NAG_E04_JIT", "always")

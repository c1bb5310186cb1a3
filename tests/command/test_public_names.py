"""Every public name can be imported, is in the manual, and has types that an editor can see."""

import ast
import inspect
from pathlib import Path

import pytest

import nag_e04
from tools.stub import STUB


def test_the_stub_names_what_the_package_exports():
    imports = [node for node in ast.parse(STUB.read_text()).body if isinstance(node, ast.ImportFrom)]
    stated = {alias.asname: node.module for node in imports for alias in node.names}
    assert stated == nag_e04._HOME, "run python -m tools.stub"


def test_the_manual_lists_every_name():
    page = (Path(__file__).parents[2] / "docs/interface.md").read_text()
    assert [name for name in nag_e04.__all__ if f"`{name}`" not in page] == []


@pytest.mark.parametrize("name", nag_e04.__all__)
def test_a_name_is_no_module_and_says_what_it_takes(name):
    thing = getattr(nag_e04, name)
    assert callable(thing) and thing.__doc__
    if inspect.isfunction(thing):
        users_own = ("iuser", "ruser", "user", "cuser", "xdata", "args", "kwargs")
        arguments = inspect.signature(thing).parameters.values()
        vague = [
            each.name
            for each in arguments
            if str(each.annotation) in ("typing.Any", "Any", str(each.empty))
            and each.kind != each.VAR_KEYWORD
        ]
        assert set(vague) <= set(users_own)

"""Passing a client's loose keywords on to a Python-style function."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any


def keywords_for(function: Callable[..., Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """The function's own keywords stay as they are. Others are NAG's options, with _ for a blank."""
    own = inspect.signature(function).parameters
    keywords = {name: value for name, value in given.items() if name in own}
    if loose := {name.replace("_", " "): value for name, value in given.items() if name not in own}:
        keywords["options"] = {**(keywords.get("options") or {}), **loose}
    return keywords

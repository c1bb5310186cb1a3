"""Write what users can store, with the release that is on the path: python make.py FOLDER.

version1/ was written by commit 6f0c411. Run this only to add the files of a new version.
"""

import inspect
import json
import pickle
import pkgutil
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np

import nag_e04
import units

COMMANDS = ("example", "compare", "solve", "link-flags", "compile")
EXAMPLES = ("e04ncf", "e04ndf", "e04ucf", "e04upf", "e04mzf", "e04nkf", "e04nrf")
OPTIONS = {"E04NCA": "e04nea", "E04UCA": "e04uea", "E04USA": "e04ura", "E04NKA": "e04nma"}
DIALECT = 'base = "mark18"\ntitle = "Sun Solaris"\nproduct_code = "FLSOL18DA"\nleading_zero = false\n'


def calls():
    """For each name, a function with its arguments."""
    t, y = np.arange(6.0), np.array([5.1, 3.4, 2.4, 1.8, 1.5, 1.2])
    rows = {"G": [[-1, 2], [1, 2]], "h": [2, 6], "lb": [0, 0]}
    problem = nag_e04.SparseProblem(
        [2, 5], rows["G"], None, rows["h"], 0, H=-2 * np.eye(2), constant=1, maximize=True, name="small"
    )
    tall = nag_e04.SparseProblem([1, 1], np.c_[np.ones(501), np.arange(501) / 500]).A
    disc = {"type": "ineq", "fun": lambda x: 1 - x @ x}
    return {
        "qp": (nag_e04.solve_qp, {"P": 2 * np.eye(2), "q": [-2, -5], **rows}),
        "lp": (nag_e04.solve_lp, {"c": [-1, -3], **rows}),
        "ls": (nag_e04.solve_ls, {"R": np.c_[t**0, t], "s": y, "lb": [0, -9]}),
        "sparse_ls": (nag_e04.solve_ls, {"R": np.c_[t**0, -t], "s": y, "G": tall, "h": np.full(501, 4.5)}),
        "sparse": (nag_e04.solve, {"problem": problem}),
        "minimize": (nag_e04.minimize, {"fun": np.sum, "x0": [0.5, 0.1], "constraints": disc}),
        "fit": (nag_e04.least_squares, {"fun": lambda p: p[0] * np.exp(-p[1] * t) - y, "x0": [4, 1]}),
    }


def results():
    found = {name: function(**arguments) for name, (function, arguments) in calls().items()}
    for name, (function, arguments) in calls().items():
        if name != "sparse_ls":
            found[f"{name} traced"] = function(**arguments, trace=True)
            found[f"{name} warm"] = function(**arguments, warm_start=found[name])
    return found


def contents(result):
    """All that a result shows, as plain data."""
    keys = [key for key in dir(result) if key != "trace"]
    shown = {key: np.asarray(result[key]).tolist() for key in keys}
    steps = [[step.x.tolist(), step.working_set, sorted(step.details)] for step in result.trace or ()]
    return shown | {"steps": steps}


def parameters(thing):
    try:
        found = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return []
    return [[each.name, each.kind.name, each.default is not each.empty] for each in found]


def flags(command):
    text = subprocess.check_output([sys.executable, "-m", "nag_e04", command, "--help"], text=True)
    return sorted(set(re.findall(r"(?<![\w-])--[a-z][\w-]*", text)))


def keyword_tables():
    """The order of each table's options, and the shortest spellings of their keywords."""
    package, found = import_module("nag_e04.options"), {}
    for module in pkgutil.iter_modules(package.__path__):
        for name, table in vars(import_module(f"nag_e04.options.{module.name}")).items():
            if type(table).__name__ == "KeywordTable":
                found[f"{module.name}.{name}"] = [list(table.options), spellings(table)]
    return found


def spellings(table):
    found = {}
    for words in (keyword.phrase.upper().split() for keyword in table.keywords):
        for count in range(1, len(words) + 1):
            for letters in range(1, 20):
                text = " ".join(word[:letters] for word in words[:count])
                try:
                    found[text] = table.find(text).option
                    break
                except ValueError:
                    pass
    return found


def option_arrays():
    arrays = {}
    for solver, setter in OPTIONS.items():
        saved = np.zeros(120, bool), np.zeros(610, np.int32), np.zeros(475)
        nag_e04.e04wbf(solver, [""], 1, saved[0], 120, saved[1], 610, saved[2], 475, 0)
        for option in ("Iteration Limit = 17", "Feasibility Tolerance = 3.0e-5", "Print Level = 10"):
            assert getattr(nag_e04, setter)(option, *saved).inform == 0
        arrays |= {f"{solver} {k}": array for k, array in enumerate(saved)}
    saved = [""] * 600, np.zeros(600, np.int32), np.zeros(600)
    nag_e04.e04npf(saved[0], 600, saved[1], 600, saved[2], 600, 0)
    for option in ("Iterations Limit = 17", "Feasibility Tolerance = 3.0e-5"):
        nag_e04.e04nsf(option, *saved, 0)
    return arrays | {f"E04NQF {k}": np.array(array) for k, array in enumerate(saved)}


def main(folder):
    (folder / "results.pickle").write_bytes(pickle.dumps(results()))
    (folder / "problem.pickle").write_bytes(pickle.dumps(calls()["sparse"][1]["problem"]))
    np.savez_compressed(folder / "options.npz", **option_arrays())
    (folder / "site.toml").write_text(DIALECT)
    for name in EXAMPLES:
        listing = subprocess.check_output([sys.executable, "-m", "nag_e04", "example", name])
        (folder / f"{name}.r").write_bytes(listing)
    facts = {
        "results": {name: contents(result) for name, result in results().items()},
        "names": {
            f"{package.__name__}.{name}": parameters(getattr(package, name))
            for package in (nag_e04, units)
            for name in package.__all__
        },
        "flags": {command: flags(command) for command in COMMANDS},
        "tables": keyword_tables(),
    }
    for name, fact in facts.items():
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in fact.items())
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

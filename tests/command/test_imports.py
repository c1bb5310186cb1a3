"""Imports point one way: between the parts of the package, and between its modules."""

import ast
import graphlib
from pathlib import Path

import pytest

import nag_e04
import units

CLASSICAL = ["lssol", "npsol", "sqopt", "qpopt", "conjugate", "estimates", "nelder_mead"]
ORDER = [
    *"units __version__ environment machine hints observers jit linalg foreign sparse_problem mps".split(),
    *CLASSICAL,
    *"guarded options listing routines stanford examples fortran comparer".split(),
    *"teaching api clients cli __main__".split(),
]
MODULES = {
    ".".join(path.relative_to(root.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for root in (Path(nag_e04.__file__).parent, Path(units.__file__).parent)
    for path in root.rglob("*.py")
}


def part_of(name):
    return name.removeprefix("nag_e04.").split(".")[0]


def imports(node):
    """The names of ours that a file imports, in its functions too, but not for the type checker alone."""
    if isinstance(node, ast.Import):
        yield from (each.name for each in node.names if each.name in MODULES)
    elif isinstance(node, ast.ImportFrom) and node.module in MODULES:
        for name in (f"{node.module}.{each.name}" for each in node.names):
            yield name if name in MODULES or node.module == "nag_e04" else node.module
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imports(child)


@pytest.fixture(scope="module")
def graph():
    return {
        name: set(imports(ast.parse(path.read_text(encoding="utf-8")))) - {"nag_e04"}
        for name, path in MODULES.items()
        if name != "nag_e04"
    }


def test_no_part_imports_a_later_one(graph):
    pairs = [(name, other) for name, others in graph.items() for other in others]
    assert [(a, b) for a, b in pairs if ORDER.index(part_of(a)) < ORDER.index(part_of(b))] == []


def test_no_modules_import_each_other_in_a_circle(graph):
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= set(graph)


def test_the_classical_methods_know_no_io_and_the_comparer_no_solver(graph):
    def used_by(*parts):
        return {part_of(other) for name in graph if part_of(name) in parts for other in graph[name]}

    assert not used_by(*CLASSICAL) & {"units", "environment", "observers", "mps"}
    assert not used_by("comparer") & {*CLASSICAL, "guarded"}

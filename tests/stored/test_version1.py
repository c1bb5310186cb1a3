"""The interface of commit 6f0c411 still works, and the files that it wrote open whole."""

import json
import pickle
import pkgutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_equal

import nag_e04
from nag_e04.examples.harness import example_listing
from nag_e04.options.settings import Settings
from tests.stored import make

FOLDER = Path(__file__).with_name("version1")
RESULTS, NAMES, FLAGS, TABLES = (
    json.loads((FOLDER / f"{name}.json").read_text()) for name in ("results", "names", "flags", "tables")
)


@pytest.mark.parametrize("name", RESULTS)
def test_a_pickled_result_is_whole_and_starts_a_solve(name):
    result = pickle.loads((FOLDER / "results.pickle").read_bytes())[name]
    assert isinstance(result, nag_e04.Result) and result.status == 0 and "status" in repr(result)
    shown, expected = make.contents(result), dict(RESULTS[name])
    for key in {"covariance", "standard_errors"} & set(expected):
        assert_allclose(shown[key], expected.pop(key), rtol=1e-9)
    assert_equal({key: shown[key] for key in expected}, expected)
    assert_equal(make.contents(pickle.loads(pickle.dumps(result))), shown)
    function, arguments = make.calls()[name.split()[0]]
    for again in (function(**arguments, warm_start=result), function(**arguments)):
        assert again.success and set(dir(again)) >= set(RESULTS[name]) - {"steps"}
        assert_allclose(again.x, result.x, rtol=1e-5, atol=1e-6)
        assert_allclose(again.multipliers, result.multipliers, rtol=1e-4, atol=1e-6)
    if result.trace:
        assert len(nag_e04.explain(result).splitlines()) > len(result.trace)
        newer = function(**arguments, trace=True).trace
        assert set(newer[-1].details) >= set(result.trace[-1].details)


def test_a_pickled_problem():
    stored, posed = (
        pickle.loads((FOLDER / "problem.pickle").read_bytes()),
        make.calls()["sparse"][1]["problem"],
    )
    assert type(stored) is nag_e04.SparseProblem
    assert_equal(vars(stored), vars(posed))
    assert nag_e04.solve(stored).fun == pytest.approx(7.45)


@pytest.mark.parametrize(
    ("solver", "table"),
    [("E04NCA", "lssol"), ("E04UCA", "npsol"), ("E04USA", "npsol"), ("E04NKA", "sqopt_e04nk")],
)
def test_saved_option_arrays(solver, table):
    stored, fresh = np.load(FOLDER / "options.npz"), make.option_arrays()
    saved = [stored[f"{solver} {k}"] for k in range(3)]
    assert_equal(saved, [fresh[f"{solver} {k}"] for k in range(3)])
    assert getattr(nag_e04, make.OPTIONS[solver])("Strategy = Classical", *saved).inform == 0
    keywords = pkgutil.resolve_name(f"nag_e04.options.{next(n for n in TABLES if n.startswith(table + '.'))}")
    assert {17, 3e-5, 10} <= set(Settings.load(keywords, saved[1][0], *saved[1:]).values.values())


def test_saved_arrays_of_e04nqf():
    stored = np.load(FOLDER / "options.npz")
    saved = stored["E04NQF 0"].tolist(), stored["E04NQF 1"], stored["E04NQF 2"]
    assert nag_e04.e04nxf("Iterations Limit", *saved, 0)[0] == 17
    assert nag_e04.e04nyf("Feasibility Tolerance", *saved, 0)[0] == 3e-5


@pytest.mark.parametrize("name", TABLES)
def test_options_keep_their_places_and_abbreviations(name):
    table, (order, spellings) = pkgutil.resolve_name(f"nag_e04.options.{name}"), TABLES[name]
    assert list(table.options)[: len(order)] == order
    assert {text: table.find(text).option for text in spellings} == spellings


def test_a_dialect_file():
    assert "Implementation title: Sun Solaris" in example_listing("e04upf", dialect=str(FOLDER / "site.toml"))


@pytest.mark.parametrize("name", make.EXAMPLES)
def test_a_golden_file_still_passes(name, tmp_path):
    (tmp_path / "new").write_text(example_listing(name))
    comparison = nag_e04.compare(FOLDER / f"{name}.r", tmp_path / "new")
    assert comparison, comparison


@pytest.mark.parametrize("name", NAMES)
def test_a_released_call_still_binds(name):
    old, new = NAMES[name], make.parameters(pkgutil.resolve_name(name.replace(".", ":")))
    by_place = [argument for argument, kind, _ in old if kind.startswith("POSITIONAL")]
    assert [argument for argument, kind, _ in new if kind.startswith("POSITIONAL")][
        : len(by_place)
    ] == by_place
    assert {argument for argument, kind, _ in old if kind == "KEYWORD_ONLY"} <= {each[0] for each in new}
    assert {kind for _, kind, _ in old if "VAR" in kind} <= {kind for _, kind, _ in new}
    needed = [{each[0] for each in listed if not each[2] and "VAR" not in each[1]} for listed in (old, new)]
    assert needed[1] <= needed[0]


@pytest.mark.parametrize("command", FLAGS)
def test_released_flags(command):
    assert set(FLAGS[command]) <= set(make.flags(command))

"""The forms that arguments may take, and the refusal of the others by name."""

import numpy as np
import pytest

from nag_e04 import e04nca, e04ncf, e04nef, e04wbf

SOLUTION = pytest.approx([1, 1, 0])


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"m": 0}, "M = 0"),
        ({"n": 0}, "N = 0"),
        ({"nclin": -1}, "NCLIN = -1"),
        ({"ldc": 0}, "LDC = 0"),
        ({"lda": 2}, "LDA = 2"),
        ({"liwork": 2}, "LIWORK >= 3"),
        ({"lwork": 50}, "LWORK >= 51"),
        ({"bl": [0, 0, 0, 3]}, "linear constraint 1 are inconsistent"),
        ({"bl": [0, 1e20, 0, 0]}, "equal bounds on variable 2 are infinite"),
        ({"bu": [1, np.nan, 1, 1]}, "BU(2) = NAN"),
        ({"c": [[1, np.inf, 0]]}, "C(1,2) = inf"),
        ({"x": np.array([0, 0, np.nan])}, "X(3) = nan"),
        ({"a": np.diag([1, np.nan, 1])}, "A(2,2) = nan"),
        ({"b": np.array([np.nan, 0, 0])}, "B(1) = nan"),
    ],
)
def test_invalid_values_give_ifail_6_and_change_nothing(arguments, capsys, change, named):
    arguments |= change
    before = {name: value.tobytes() for name, value in arguments.items() if isinstance(value, np.ndarray)}
    assert e04ncf(**arguments).ifail == 6
    assert named in capsys.readouterr().out
    assert {name: arguments[name].tobytes() for name in before} == before


@pytest.mark.parametrize(
    ("option", "change", "named"),
    [
        ("Warm Start", {"istate": np.array([0, 5, 0, 0])}, "ISTATE(2) = 5"),
        ("Problem Type = LS3", {"kx": np.array([1, 2, 4])}, "KX(3) = 4"),
        ("Problem Type = LS3", {"kx": np.array([1, 2, 2])}, "repeated element of KX = 2"),
        ("Problem Type = LP", {"cvec": [0, np.nan, 0]}, "CVEC(2) = nan"),
    ],
)
def test_so_do_those_that_an_option_brings_into_use(arguments, capsys, option, change, named):
    e04nef(option)
    assert e04ncf(**arguments | change).ifail == 6
    assert named in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "value", "error"),
    [
        ("n", 3.0, TypeError),
        ("ifail", 2, ValueError),
        ("x", [0.0, 0.0, 0.0], TypeError),
        ("x", np.zeros(3, np.float32), TypeError),
        ("x", np.broadcast_to(0.0, 3), TypeError),
        ("x", np.zeros(2), ValueError),
        ("x", np.zeros((3, 1)), ValueError),
        ("istate", np.zeros(4), TypeError),
        ("work", np.zeros(50), ValueError),
        ("iwork", np.zeros(2, int), ValueError),
        ("a", np.eye(2), ValueError),
        ("a", np.zeros(8), ValueError),
        ("c", None, TypeError),
        ("c", [[1, 2, 3], [1]], ValueError),
        ("bl", ["0"] * 4, TypeError),
        ("bl", [0j] * 4, TypeError),
    ],
)
def test_wrong_types_and_shapes_raise(arguments, name, value, error):
    with pytest.raises(error, match=f"^{name} "):
        e04ncf(**arguments | {name: value})


def test_index_arrays_may_not_overlap(arguments):
    with pytest.raises(ValueError, match="iwork shares its memory"):
        e04ncf(**arguments | {"iwork": arguments["kx"]})


@pytest.mark.parametrize("layout", ["C", "F", "flat"])
def test_a_matrix_may_be_larger_than_the_part_used(arguments, layout):
    a = np.full((5, 4), np.nan, order="C" if layout == "C" else "F")
    a[:3, :3] = np.eye(3)
    assert (
        e04ncf(**arguments | {"a": a.reshape(-1, order="F") if layout == "flat" else a, "lda": 5}).ifail == 0
    )
    assert list(arguments["x"]) == SOLUTION
    assert np.isnan(a[3:]).all() and np.isnan(a[:, 3]).all()
    np.testing.assert_allclose(a[:3, :3].T @ a[:3, :3], np.eye(3), atol=1e-15)


def test_strided_and_32_bit_outputs_are_written_in_place(arguments):
    x, istate = np.full(6, 3.0), np.zeros(4, np.int32)
    result = e04ncf(**arguments | {"x": x[::2], "istate": istate, "c": [[1, 1, 0]]})
    assert result._fields == ("iter", "obj", "ifail")
    assert (list(x[::2]), list(x[1::2]), list(istate)) == (SOLUTION, [3, 3, 3], [0, 0, 1, 2])


def test_elements_that_are_not_referenced_may_hold_anything(arguments):
    e04nef("Problem Type = QP2")
    a = np.eye(3) + np.tril(np.full((3, 3), np.nan), -1)
    change = {"a": a, "b": None, "cvec": [-2, -2, 1], "work": np.zeros(54), "lwork": 54}
    assert e04ncf(**arguments | change).ifail == 0
    assert list(arguments["x"]) == SOLUTION


def test_the_workspace_query(arguments, capsys):
    assert e04ncf(**arguments | {"liwork": 1, "lwork": 1, "work": np.zeros(1)}).ifail == 6
    assert " To solve problem we need  IWORK(       3),  WORK(      51).\n" in capsys.readouterr().out


def test_e04nca_needs_arrays_initialised_for_it(arguments, capsys):
    saved = {"lwsav": np.zeros(120, bool), "iwsav": np.zeros(610, np.int32), "rwsav": np.zeros(475)}

    def initialise(name, liwsav=610):
        return e04wbf(
            name, [""], 1, saved["lwsav"], 120, saved["iwsav"], liwsav, saved["rwsav"], 475, 1
        ).ifail

    assert (initialise("E04XYZ"), initialise("E04NCA", 609), initialise("E04UCA")) == (1, 2, 0)
    assert e04nca(**arguments, **saved).ifail == 6
    assert "Call E04WBF with RNAME = 'E04NCA'" in capsys.readouterr().out
    assert initialise("e04ncf") == 0
    assert e04nca(**arguments, **saved).ifail == 0
    assert capsys.readouterr().out == ""


def test_kx_may_lie_in_the_unused_part_of_an_oversized_iwork(arguments):
    pool = np.zeros(1000, np.int32)
    assert e04ncf(**arguments | {"iwork": pool, "liwork": 1000, "kx": pool[500:]}).ifail == 0
    assert sorted(pool[500:503]) == [1, 2, 3]

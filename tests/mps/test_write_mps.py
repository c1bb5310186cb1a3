"""What write_mps writes, read back by read_mps and by HiGHS."""

import dataclasses
import gzip
import os
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from nag_e04.mps import SparseProblem, read_mps, write_mps, writer

INF = np.inf
AWKWARD = [
    "", " ", "a b", "a_b", "a\tb", "two\nlines", "*x", "$x", "x$", "RHS", "RHS1", "COST", "BND", "RNG",
    "name", "OBJSENSE", "ENDATA", "MAX", "'MARKER'", "1", "1e5", "-", "N", "UP", "é", "变量", "\u200b",
    "\ud800", "\0", "x" * 300, "x" * 301, "é" * 200, "ninechars", '"quoted"', "x[1,2]", "* nag-e04 ",
    "\ufeffx", "\x1a",
]  # fmt: skip


def random_problem(seed, names=None):
    """Numbers with all their digits or few, and every kind of bound."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, 7), rng.integers(0, 7)

    def draw(*shape):
        values = rng.normal(size=shape) * 10.0 ** rng.integers(-3, 4, shape) ** (seed % 2)
        return (values if seed % 3 else values.round(1)) * (rng.random(shape) < 0.7)

    lower, upper = np.sort(draw(2, n + m), axis=0)
    lower[rng.random(n + m) < 0.3], upper[rng.random(n + m) < 0.3] = -INF, INF
    h = np.triu(draw(n, n), 1)
    names = names or [AWKWARD[k] for k in rng.permutation(len(AWKWARD))]
    return SparseProblem(
        draw(n), draw(m, n), lower[n:], upper[n:], lower[:n], upper[:n],
        h + h.T + np.diag(1 + abs(draw(n))) if rng.random() < 0.5 else None, constant=draw(),
        maximize=seed % 5 == 0, name=names[-1], column_names=names[:n], row_names=names[3 : 3 + m],
    )  # fmt: skip


def contents(problem):
    def plain(value):
        return np.asarray(value.toarray() if hasattr(value, "toarray") else value, object).tolist()

    return {field.name: plain(getattr(problem, field.name)) for field in dataclasses.fields(problem)}


def read_back(problem, path):
    write_mps(problem, path)
    return read_mps(path)


@pytest.mark.parametrize("suffix", [".mps", ".mps.gz"])
def test_read_mps_gives_back_every_number_and_name(tmp_path, suffix):
    for seed in range(150):
        problem = random_problem(seed)
        assert contents(read_back(problem, tmp_path / f"p{suffix}")) == contents(problem)


@given(st.lists(st.text(max_size=12), min_size=9, max_size=9, unique=True), st.integers(0, 999))
def test_any_names(tmp_path_factory, names, seed):
    problem = random_problem(seed, names)
    assert contents(read_back(problem, tmp_path_factory.getbasetemp() / "names.mps")) == contents(problem)


@given(st.lists(st.floats(-9e19, 9e19) | st.floats(-2, 2), min_size=2, max_size=2).map(sorted))
def test_any_two_bounds(tmp_path_factory, bounds):
    problem = SparseProblem(bounds[:1], [bounds[1:]], *bounds, *bounds[::-1], constant=bounds[0])
    assert contents(read_back(problem, tmp_path_factory.getbasetemp() / "bounds.mps")) == contents(problem)


def test_highs_reads_the_same_problem(tmp_path):
    highspy = pytest.importorskip("highspy")
    inexact = 0
    for seed in range(150):
        problem, path = random_problem(seed), tmp_path / "p.mps"
        write_mps(problem, path)
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
        lp, hessian = highs.getModel().lp_, highs.getModel().hessian_
        a = sparse.csc_array((lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), problem.A.shape)
        assert np.array_equal(a.toarray(), problem.A.toarray())
        assert np.array_equal(
            [lp.col_cost_, lp.col_lower_, lp.col_upper_], [problem.c, problem.lb, problem.ub]
        )
        assert (lp.offset_, lp.sense_ == highspy.ObjSense.kMaximize) == (problem.constant, problem.maximize)
        if problem.H is not None:
            h = sparse.csc_array((hessian.value_, hessian.index_, hessian.start_), problem.H.shape)
            assert np.array_equal(h.toarray(), np.tril(problem.H.toarray()))
        for low, high, lower, upper in zip(
            lp.row_lower_, lp.row_upper_, problem.row_lb, problem.row_ub, strict=True
        ):
            if (low, high) != (lower, upper):
                inexact += 1
                assert low <= lower < upper <= high
                assert (lower - low) + (high - upper) <= np.spacing(upper - lower)
    assert 0 < inexact < 20


def test_a_range_that_can_be_exact_is(tmp_path):
    rng = np.random.default_rng(0)
    lower, upper = -rng.random(200), rng.random(200)
    write_mps(SparseProblem([1], np.ones((200, 1)), lower, upper), path := tmp_path / "p.mps")
    path.write_text(path.read_text().replace("* nag-e04", "*"))
    plain = read_mps(path)
    for i in np.flatnonzero((plain.row_lb != lower) | (plain.row_ub != upper)):
        widths = upper[i] - lower[i] + np.arange(-16, 17) * 2.0**-54
        assert not ((lower[i] + widths == upper[i]) | (upper[i] - widths == lower[i])).any()


def test_a_footnote_gives_way_to_an_edit(tmp_path):
    problem = SparseProblem([1, 2], [[1, 1]], -0.3, 0.9, column_names=["a b", "c"])
    write_mps(problem, path := tmp_path / "p.mps")
    text = path.read_text()
    assert text.count("* nag-e04") == 2
    path.write_text(
        text.replace("-0.3", "-0.5").replace('"a b"', '"c"').replace("ROWS", '* nag-e04 ["row", "r0"]\nROWS')
    )
    edited = read_mps(path)
    assert (edited.row_ub[0], edited.column_names) == (pytest.approx(0.7), ("a_b", "c"))


def test_a_hessian_that_is_symmetric_only_to_rounding_keeps_its_objective(tmp_path):
    problem = SparseProblem([0, 0, 0], H=[[2, 1 + 2e-12, 2e-14], [1, 2, 0], [0, 0, 2]])
    h = problem.H.toarray()
    assert np.array_equal(read_back(problem, tmp_path / "p.mps").H.toarray(), (h + h.T) / 2)


def test_the_public_files_come_back(shared, tmp_path):
    for name in ("forplan", "QFORPLAN", "DPKLO1", "boeing2"):
        (source,) = (shared / "problems").rglob(f"{name}.*")
        problem = dataclasses.replace(read_mps(source, warn=False), notes=())
        assert contents(read_back(problem, tmp_path / "p.mps")) == contents(problem)


def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    (path := tmp_path / "p.mps").write_text("old")
    with pytest.raises(ValueError, match="row 'r0' has its lower bound above"):
        write_mps(SparseProblem([1], [[1]], 2, 1), path)
    with pytest.raises(TypeError, match="problem must be"):
        write_mps(path, SparseProblem([1]))
    with pytest.raises(FileNotFoundError, match=r"nowhere.p\.mps"):
        write_mps(SparseProblem([1]), tmp_path / "nowhere" / "p.mps")

    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(writer, "_matrix_lines", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_mps(SparseProblem([1]), path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_links_modes_pipes_and_compression(tmp_path):
    problem, (real, link, pipe) = (
        SparseProblem([1]),
        (tmp_path / name for name in ("real", "link.gz", "pipe")),
    )
    real.touch(0o600)
    link.symlink_to(real)
    write_mps(problem, link)
    assert link.is_symlink() and real.stat().st_mode & 0o777 == 0o600
    os.mkfifo(pipe)
    threading.Thread(target=write_mps, args=(problem, pipe)).start()
    assert pipe.read_bytes() == gzip.decompress(real.read_bytes())

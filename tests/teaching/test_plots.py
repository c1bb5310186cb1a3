import math
import sys

import numpy as np
import pytest

import nag_e04
from nag_e04 import cli
from nag_e04.examples import NAMES
from tests.teaching.problems import METHODS, dense, random_qp, sparse

matplotlib = pytest.importorskip("matplotlib")
matplotlib.use("agg")


def panels(result, file):
    return {axes.get_title().split()[0]: axes for axes in nag_e04.plot(result, file).axes}


@pytest.mark.parametrize("method", METHODS)
def test_two_variables(method, tmp_path):
    p, q, *_ = data = random_qp(4, n=2, m=3)
    result = METHODS[method](*data)
    plane = panels(result, tmp_path / "path.png")["Path"]
    assert (tmp_path / "path.png").read_bytes().startswith(b"\x89PNG")
    assert plane.lines[0].get_xydata().tolist() == [step.x.tolist() for step in result.trace]
    contours = plane.collections[0]
    assert len(contours.levels) > 5
    for level, path in zip(contours.levels, contours.get_paths(), strict=True):
        assert [x @ p @ x / 2 + q @ x for x in path.vertices[:3]] == pytest.approx([level] * 3, abs=0.02)


def test_the_landscape_of_a_fit_is_its_sum_of_squares():
    r, s, x = np.array([[1, 20], [3, 4], [5, -6]]), np.array([1, 2, 9]), np.array([0.3, -0.7])
    fits = nag_e04.solve_ls(r, s, trace=True), nag_e04.least_squares(lambda x: r @ x - s, x, trace=True)
    for fit in fits:
        assert fit.trace.problem.landscape(x)[0] == pytest.approx(np.sum((r @ x - s) ** 2) / 2)


def test_more_variables(tmp_path):
    result = dense(*random_qp(0))
    drawn = panels(result, tmp_path / "run.pdf")
    assert list(drawn) == ["Convergence", "Working"]
    names = [label.get_text() for label in drawn["Working"].get_yticklabels()]
    bands = drawn["Working"].collections[0].get_array()
    assert [name for name, kind in zip(names, bands[:, -1], strict=True) if kind > 1] == [
        result.trace.problem.names[j] for j in np.flatnonzero(result.states)
    ]


def test_many_constraints_are_counted(tmp_path):
    result = sparse(*random_qp(0, n=26, m=2))
    lines = {line.get_label(): line for line in panels(result, tmp_path / "run.svg")["Working"].lines}
    assert lines["lower"].get_ydata()[-1] == np.count_nonzero(result.states == 1)


def test_awkward_runs_can_be_drawn(tmp_path):
    results = [
        nag_e04.minimize(lambda x: (x[0] - 1) ** 2 - math.log(x[1]) + x[1], [3, 0.01], trace=True),
        nag_e04.minimize(lambda x: x[0], [0, 0], bounds=[(None, None), (1, 1)], trace=True),
        nag_e04.solve_lp([0, 0], G=[[1, 1], [-1, -1]], h=[1, -2], trace=True),
    ]
    assert [result.status for result in results] == ["optimal", "unbounded", "infeasible"]
    for result in results:
        assert "Path" in panels(result, tmp_path / "awkward.svg")


def test_names_stay_text(tmp_path):
    names = {"column_names": (r"$\frac{$", "<b>&\x1b"), "row_names": ("$x^2$", "_hidden", "{0}%s")}
    result = sparse(*random_qp(4, n=2, m=3), **names)
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        nag_e04.plot(result, tmp_path / "names.svg")
    picture = (tmp_path / "names.svg").read_text()
    assert all(f">{name}</text>" in picture for name in (r"$\frac{$", "&lt;b&gt;&amp;?", "$x^2$", "{0}%s"))
    assert "\x1b" not in nag_e04.explain(result)


@pytest.mark.parametrize("name", ["run.png", "run.SVG", "run.pdf"])
def test_only_an_earlier_plot_is_replaced_unasked(tmp_path, name):
    result, file = nag_e04.solve_lp([1], lb=[0], trace=True), tmp_path / name
    file.write_text("mine")
    with pytest.raises(FileExistsError, match=name):
        nag_e04.plot(result, file)
    assert file.read_text() == "mine"
    nag_e04.plot(result, file, overwrite=True)
    assert nag_e04.plot(result, file).axes


def test_without_a_file_the_figure_is_pyplots():
    from matplotlib import pyplot

    figure = nag_e04.plot(nag_e04.solve_lp([1], lb=[0], trace=True))
    assert pyplot.gcf() is figure
    pyplot.close(figure)


@pytest.mark.parametrize("name", NAMES)
def test_explain_follows_the_unchanged_listing(name, capsys):
    status = cli.main(["example", name])
    listing = capsys.readouterr().out
    assert cli.main(["example", name, "--explain"]) == status
    told, remark = capsys.readouterr()
    if NAMES[name].rpartition(".")[2] in ("lssol", "npsol", "sqopt"):
        assert told.startswith(listing + "\nStart of the ")
        assert "\nIteration 1. " in told
    else:
        assert told == listing and "no solver that keeps a trace ran" in remark


def test_the_explanation_agrees_with_nags_log(capsys):
    """In the published E04NCF log, iteration 3 has step 1.0E-01 and objective 5.342505."""
    cli.main(["example", "e04ncf", "--explain"])
    told = " ".join(capsys.readouterr().out.split())
    assert "Iteration 3. A step of 0.1 is blocked by V 8 at its lower bound" in told
    assert "falls to 5.342505. Iteration 4." in told


def test_plot_commands(tmp_path, capsys):
    problem = tmp_path / "two.mps"
    problem.write_text(
        "ROWS\n N obj\n L cap\nCOLUMNS\n x obj -1 cap 2\n y obj -2 cap 1\nRHS\n r cap 4\nENDATA\n"
    )
    assert cli.main(["example", "e04upf", "--plot", str(tmp_path / "a.svg")]) == 0
    assert cli.main(["solve", str(problem), "--explain", "--plot", str(tmp_path / "b.svg")]) == 0
    assert "Start of the reduced-gradient method" in capsys.readouterr().out
    assert "Path of the SQP method" in (tmp_path / "a.svg").read_text()
    assert "Path of the reduced-gradient method" in (tmp_path / "b.svg").read_text()


@pytest.mark.parametrize(
    ("file", "message"), [("deck.d", "must end in .png"), ("no/a.png", "no folder"), ("mine.png", "exists")]
)
def test_a_plot_that_cannot_be_saved_is_refused_before_the_work(tmp_path, capsys, file, message):
    (tmp_path / "mine.png").write_text("mine")
    assert cli.main(["example", "e04ncf", "--plot", str(tmp_path / file)]) == 2
    out, err = capsys.readouterr()
    assert out == ""
    assert message in err


def test_without_matplotlib(monkeypatch, tmp_path, capsys):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert cli.main(["example", "e04ncf", "--plot", str(tmp_path / "a.png")]) == 2
    assert "nag-e04[plot]" in capsys.readouterr().err

"""What E04NCF prints: the published listings, the print levels and the dialects."""

import io
from dataclasses import replace

import numpy as np
import pytest

import nag_e04
import units
from nag_e04 import Verdict, compare
from nag_e04.examples.harness import example_listing, reference_folder
from tools.dense_call import DenseProblem, call


@pytest.mark.parametrize("listing", ["e04ncf/mark24-flat.r", "e04ndf/mark19-flat.r"])
def test_the_manuals_listings(listing):
    result = compare(reference_folder() / listing, example_listing(listing[:6]))
    assert result, result.report()


def test_mark_19_e04ndf_is_identical_in_every_character():
    def lines(text):
        return [" ".join(line.split()) for line in text.splitlines() if line.strip()]

    expected = (reference_folder() / "e04ndf/mark19-flat.r").read_text()
    assert lines(example_listing("e04ndf", dialect="mark19")) == lines(expected)


def test_mark_17_e04ndf_differs_only_in_noise(shared):
    expected = (shared / "listings/e04ndf/mark17-aix.r").read_text().splitlines()
    actual = example_listing("e04ndf", dialect="mark17-aix").splitlines()
    for theirs, ours in zip(expected, actual, strict=True):
        if theirs != ours:
            start = len(theirs) - (11 if theirs.startswith(" L") else 7)
            assert theirs[:start] == ours[:start]
            assert all(
                abs(float("0" + line[start:].strip(" -").replace("D", "E"))) < 1e-14
                for line in (theirs, ours)
            )


def test_mark_17_e04ncf_takes_another_path(shared):
    result = compare(shared / "listings/e04ncf/mark17-aix.r", example_listing("e04ncf", dialect="mark17-aix"))
    assert result.verdict is Verdict.OTHER_PATH


@pytest.mark.parametrize(
    ("level", "iterations", "table"), [(1, False, True), (5, True, False), (10, True, True)]
)
def test_print_levels(nearest, capsys, level, iterations, table):
    call(nearest, [f"Print Level = {level}"])
    out = capsys.readouterr().out
    assert ("Sinf/Objective" in out, "Varbl State" in out) == (iterations, table)
    assert out.endswith(" Exit E04NCA - Optimal LS solution.\n \n Final LS objective value =    1.500000\n")


@pytest.mark.parametrize("level", [1, 5, 20, 30])
def test_the_monitoring_file(nearest, capsys, level):
    units.attach(9, monitor := io.StringIO())
    answer = call(nearest, [f"Print Level = {level}", "Monitoring File = 9"])
    text = monitor.getvalue()
    assert ["Jdel" in text, "Multiplier" in text, "triangle R" in text] == [level >= n for n in (5, 20, 30)]
    assert ("Norm Gz" in capsys.readouterr().out) == (level >= 5)
    if level == 5:
        lines = [line.split() for line in text.splitlines()[3:]]
        assert len(lines) == answer.iter + 1
        assert lines[1][:3] == ["1", "1A", "1L"]
        assert all(sum(map(int, line[6:10])) == 3 for line in lines)  # Bnd + Lin + Art + Zr = n


def test_monitoring_on_the_advisory_unit_replaces_the_summary(nearest, capsys):
    call(replace(nearest, kind="LP", cvec=np.ones(3)), ["Print Level = 5", "Monitoring File = 6"])
    out = capsys.readouterr().out
    assert (out.count("Sinf/Objective"), "Cond T" in out, "Cond Rz" in out) == (1, True, False)


def test_keys_and_blank_entries(capsys):
    lower, upper = [0, 0, -1e20, 0], [1, 1, 1e20, 1e20]
    call(
        DenseProblem("LP", np.array([[2.0, 0, 0]]), lower, upper, np.zeros(3), cvec=[1.0, 0, 0]), ["Print 1"]
    )
    call(DenseProblem("FP", np.array([[0.5]]), [0, 1], [1, 1], np.zeros(1)), ["Print 1"])
    lines = capsys.readouterr().out.splitlines()
    assert " V   2  A LL    0.00000           .         1.00000           .         ." in lines
    assert " V   3  A TF    0.00000          None          None" in lines
    assert " L   1  D FR    0.00000           .            None           .         ." in lines
    assert " L   1  I --   0.500000       1.00000       1.00000           .     -0.5000" in lines
    assert " Minimum sum of infeasibilities =   0.5000000" in lines


def test_a_site_can_have_its_own_dialect(tmp_path, monkeypatch, capsys):
    nag_e04.register_dialect(replace(nag_e04.get_dialect("mark18"), name="ours", title="Our Cluster"))
    with nag_e04.use_dialect("ours"):
        nag_e04.a00aaf()
    assert " Implementation title: Our Cluster\n" in capsys.readouterr().out
    (tmp_path / "site.toml").write_text('base = "mark18"\ntitle = "Our Cluster"\n')
    monkeypatch.setenv("NAG_E04_DIALECT", str(tmp_path / "site.toml"))
    assert example_listing("e04ncf") == example_listing("e04ncf", dialect="ours")
    (tmp_path / "bad.toml").write_text("titel = 1\n")
    with pytest.raises(ValueError, match=r"bad\.toml: unknown key 'titel'"):
        nag_e04.get_dialect(str(tmp_path / "bad.toml"))


def test_a_block_outranks_the_process_and_that_the_environment(monkeypatch):
    monkeypatch.setenv("NAG_E04_DIALECT", "mark18")
    nag_e04.set_dialect("mark19")
    try:
        with nag_e04.use_dialect("mark26"):
            assert nag_e04.get_dialect().name == "mark26"
        assert nag_e04.get_dialect().name == "mark19"
    finally:
        nag_e04.set_dialect(None)
    assert nag_e04.get_dialect().name == "mark18"


def test_x02ajf():
    assert nag_e04.x02ajf() == np.finfo(float).eps / 2

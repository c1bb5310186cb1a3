"""Every IFAIL of the smaller routines, E04MFF, E04NFF and E04UFF, from one Fortran program."""

from pathlib import Path

import numpy as np
import pytest

from tests.fortran.conftest import link

MINIMUM, GRADIENT = [0, 1, 2], [6.5, -4, -9.5]
BOUNDED = {"invalid": 1, "endless": 2, "nan": 4, "unbounded": 9}
FIT = {"invalid": 1, "endless": 2, "nan": 4}
CHECKER = {"invalid": 1, "wrong": 2, "stopping": -3}
DENSE = {"weak": 1, "unbounded": 2, "linear": 3, "hurried": 4, "invalid": 6}
EXPECTED = {
    "E04JAF E04JYF": (MINIMUM, BOUNDED),
    "E04KAF E04KYF": (MINIMUM, BOUNDED | {"wrong": 10}),
    "E04KCF E04KZF": (MINIMUM, BOUNDED | {"wrong": 10, "nan": 3}),
    "E04FDF E04FYF": (MINIMUM, FIT),
    "E04GCF E04GYF E04GEF E04GZF": (MINIMUM, FIT | {"wrong": 9}),
    "E04CCF E04CCA E04CBF": (MINIMUM, {"invalid": 1, "hurried": 2}),
    "E04HCF": (GRADIENT, CHECKER),
    "E04YAF": ([0, 1, 0.5], CHECKER),
    "E04ZCF": ([6.5, 1, 2], CHECKER | {"rough": 4}),
    "E04YCF": ([0, 1, 4], {"invalid": 1, "flat": 2, "rough": 3}),
    "E04XAF E04XAA": (GRADIENT, {"invalid": 1, "flat": 2, "stopping": -3}),
    "E04DGF E04DGA": (
        MINIMUM,
        {"hurried": 3, "rough": 4, "nan": 6, "wrong": 7, "solved": 8, "invalid": 9, "stopping": -3},
    ),
    "E04UFF E04UFA": (
        MINIMUM,
        {"round": 1, "linear": 2, "nonlinear": 3, "hurried": 4, "rough": 6, "wrong": 7, "invalid": 9}
        | {"stopping": -3},
    ),
    "E04MFF E04MFA": ([-6, 0, 3], DENSE | {"mistyped": 7}),
    "E04NFF E04NFA": ([-10.5, 0, 3], DENSE | {"packed": 0, "crowded": 5}),
}
"""What the program prints for a sound call, and the IFAIL for each habit. Noise gives 3 and 5, below."""


def build(folder, wide):
    source, options = Path(__file__).with_name("drivers.f90"), ["-fdefault-integer-8"] * wide
    run = link(folder, source, options=options, integer_bytes=8 if wide else None)

    def answers(calls):
        done = run("".join(f"{name} {habit} {noise}\n" for name, habit, noise in calls), NAG_E04_JIT="never")
        assert (done.returncode, done.stderr) == (0, "")
        rows = [line.split()[2:] for line in done.stdout.splitlines()]
        return [(int(row[0]), [float(each) for each in row[1:]]) for row in rows]

    return answers


@pytest.fixture(scope="module")
def answers(flags, tmp_path_factory):
    return build(tmp_path_factory.mktemp("drivers"), wide=False)


def test_every_ifail(answers):
    expected = {
        (name, habit, 0): ifail
        for names, (_, endings) in EXPECTED.items()
        for name in names.split()
        for habit, ifail in endings.items()
    }
    assert dict(zip(expected, (ifail for ifail, _ in answers(expected)), strict=True)) == expected


@pytest.mark.parametrize("wide", [False, True])
def test_sound_calls_get_their_answers(answers, tmp_path, wide):
    expected = {(name, "sound", 0): right for names, (right, _) in EXPECTED.items() for name in names.split()}
    expected |= {(name, "packed", 0): [-10.5, 0, 3] for name in ("E04NFF", "E04NFA")}
    found = (build(tmp_path, wide) if wide else answers)(expected)
    assert dict(zip(expected, found, strict=True)) == {
        call: (0, pytest.approx(right, abs=1e-5)) for call, right in expected.items()
    }


@pytest.mark.parametrize(
    ("name", "habit"), [("E04JYF", "noisy"), ("E04FYF", "noisy"), ("E04KYF", "later"), ("E04GYF", "later")]
)
def test_noise_makes_a_minimum_doubtful_and_a_kink_hides_it(answers, name, habit):
    noises = np.logspace(-9, -1, 17)
    *found, kinked = answers([*((name, habit, noise) for noise in noises), (name, "kinked", 0)])
    assert kinked[0] != 0
    assert {ifail for ifail, _ in [*found, kinked]} >= {0, 3, 5}
    for noise, (ifail, (objective, *_)) in zip(noises, found, strict=True):
        assert ifail or objective == pytest.approx(0.1963716, abs=1e-6 + 10 * noise)


def test_a_program_needs_only_the_fixed_name_that_it_uses(program):
    done = program("""
        double precision bl(1), bu(1), x(1), f, g(1), w(13)
        integer iw(3)
        x = 0; ifail = 0
        call e04jaf(1, 1, bl, bu, x, f, iw, 3, w, 13, ifail)
        print '(F4.2)', x
        call e04kaf(1, 1, bl, bu, x, f, g, iw, 3, w, 13, ifail)
        end
        subroutine funct1(n, x, f)
        double precision x(1), f
        f = (x(1) - 3)**2
        end""")()
    assert (done.returncode, done.stdout) == (2, "3.00\n")
    assert "E04KAF: it calls a subroutine named FUNCT2, which the program does not have" in done.stderr

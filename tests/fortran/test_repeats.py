"""A solve that is served again from its kept set-up, with callbacks that the compiled loop calls itself."""

import ctypes
from pathlib import Path

import numpy as np
import pytest

import nag_e04

SOURCE = Path(__file__).with_name("repeats.f90")


@pytest.mark.parametrize(("size", "jit"), [(None, "always"), (8, "never")])
def test_a_repeated_call_gives_the_bits_of_a_first_one(program, size, jit):
    run = program(SOURCE, options=["-fdefault-integer-8"] * (size == 8), integer_bytes=size)
    repeated, afresh = run("F", NAG_E04_JIT=jit), run("T", NAG_E04_JIT="never")
    assert repeated.returncode == 0, repeated.stderr
    assert repeated.stdout == afresh.stdout
    lines = repeated.stdout.splitlines()
    failures = {k: int(line[:3]) for k, line in enumerate(lines, 1) if int(line[:3])}
    assert failures == {5: -4, 11: 3, 13: 9, 15: 4, 16: 4, 25: 4}  # calls 7 and 8 print two lines each
    x, goal = np.array(lines[3][36:].split()[:3], float), np.array([2, 3, 4])
    assert x == pytest.approx(0.1 + (goal - 0.1) / np.linalg.norm(goal - 0.1), abs=1e-6)


def _solve(objfun, ruser):
    x, zeros = np.zeros(2), np.zeros
    nag_e04.e04uef("Nolist")
    nag_e04.e04uef("Print Level = 0")
    result = nag_e04.e04ucf(
        2, 0, 0, 1, 1, 2, None, [-9, -9], [9, 1], None, objfun, zeros(2, int), None, None, zeros(2), zeros(2),
        zeros((2, 2)), x, zeros(6, int), 6, zeros(40), 40, None, ruser, 1,
    )  # fmt: skip
    return result.ifail, x


def test_a_numba_cfunc_is_a_callback():
    from numba import cfunc, types

    integer, real = types.CPointer(types.int32), types.CPointer(types.float64)

    @cfunc(types.void(integer, integer, real, real, real, integer, integer, real))
    def objfun(mode, n, x, objf, objgrd, nstate, iuser, ruser):
        objf[0] = 0.0
        for j in range(n[0]):
            objf[0] += (x[j] - ruser[j]) ** 2
            objgrd[j] = 2 * (x[j] - ruser[j])

    assert _solve(objfun, np.array([3.0, 4.0])) == (0, pytest.approx([3, 1]))
    with pytest.raises(TypeError, match="ruser goes to a compiled callback"):
        _solve(objfun, [3.0, 4.0])


def test_a_compiled_callback_with_other_arguments_is_refused():
    with pytest.raises(TypeError, match="objfun is compiled, so it must take the addresses of mode, n, x"):
        _solve(ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(abs), None)

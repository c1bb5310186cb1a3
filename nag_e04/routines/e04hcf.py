"""E04HCF, E04YAF and E04ZCF: whether derivatives agree with the values of their functions.

For two orthogonal unit vectors p, the slope g'p is compared with v = (F(x + h p) - F(x)) / h, where h is the
square root of the machine precision. A function passes if (v - g'p)^2 < h (1 + (g'p)^2) for both.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from nag_e04.hints import Integers, Reals
from nag_e04.jit import Matrix, Vector
from nag_e04.machine import ROOT_EPS
from nag_e04.npsol.problem import BOTH, Termination
from nag_e04.routines import arguments
from nag_e04.routines.arguments import Arrays, callback, integer, require
from nag_e04.routines.ifail import InvalidInput, fail, refuse
from nag_e04.routines.procedures import FlaggedRows, FlaggedValue, flagged_value_of, obey, read_only

_INVALID_INPUT, _FIRST_WRONG = 1, 2


class E04hcfResult(NamedTuple):
    """The output scalars of E04HCF."""

    f: float
    ifail: int


class E04yafResult(NamedTuple):
    """The output scalar of E04YAF."""

    ifail: int


class E04zcfResult(NamedTuple):
    """The output scalars of E04ZCF."""

    objf: float
    ifail: int


class _Subject(NamedTuple):
    """The functions under test."""

    x: Vector
    evaluate: Callable[[Vector], tuple[Vector, Matrix]]
    """Gives their values and, as rows, their gradients, in new arrays."""
    outputs: tuple[Reals, ...]
    """The arrays that the callbacks fill, which must end with what they held at x."""
    names: Callable[[int], str]
    """Of the derivatives in each row."""


def e04hcf(
    n: int, funct: FlaggedValue, x: ArrayLike, g: Reals, iw: Integers, liw: int, w: Reals, lw: int, ifail: int
) -> E04hcfResult:
    """Check the gradient of `funct(iflag, n, xc, gc, iw, liw, w, lw) -> (iflag, fc)` at x, and leave it in g.

    IFAIL: 1 invalid input, 2 the gradient is probably wrong; or the negative iflag that funct returned.
    """
    n, liw, lw, function = integer("n", n), integer("liw", liw), integer("lw", lw), callback("funct", funct)

    def subject(arrays: Arrays) -> _Subject:
        require(n >= 1, "N", n, "N >= 1")
        require(liw >= 1, "LIW", liw, "LIW >= 1")
        require(lw >= 3 * n, "LW", lw, f"LW >= {3 * n}")
        gc = arrays.vector("g", g, n, "out")

        def evaluate(xc: Vector) -> tuple[Vector, Matrix]:
            value = flagged_value_of("funct", function(BOTH, n, xc, gc, iw, liw, w, lw))
            return np.array([value]), np.array([gc])

        return _Subject(arrays.vector("x", x, n), evaluate, (gc,), lambda _: "The gradient")

    return E04hcfResult(*_check("E04HCF", subject, ifail))


def e04yaf(
    m: int, n: int, lsqfun: FlaggedRows, x: ArrayLike, fvec: Reals, fjac: Reals, ldfjac: int,
    iw: Integers, liw: int, w: Reals, lw: int, ifail: int,
) -> E04yafResult:  # fmt: skip
    """Check a Jacobian at x, by the gradient of the sum of squares. fvec and fjac are left as they are at x.

    `lsqfun(iflag, m, n, xc, fvec, fjac, ldfjac, iw, liw, w, lw)` fills both, and may return iflag.

    IFAIL: 1 invalid input, 2 the Jacobian is probably wrong; or the negative iflag that lsqfun returned.
    """
    m, n, ldfjac, liw, lw = map(integer, ("m", "n", "ldfjac", "liw", "lw"), (m, n, ldfjac, liw, lw))
    function = callback("lsqfun", lsqfun)

    def subject(arrays: Arrays) -> _Subject:
        require(n >= 1, "N", n, "N >= 1")
        require(m >= n, "M", m, "M >= N")
        require(ldfjac >= m, "LDFJAC", ldfjac, "LDFJAC >= M")
        require(liw >= 1, "LIW", liw, "LIW >= 1")
        require(lw >= 3 * n + m + m * n, "LW", lw, f"LW >= {3 * n + m + m * n}")
        f, jacobian = (
            arrays.vector("fvec", fvec, m, "out"),
            arrays.matrix("fjac", fjac, m, n, ldfjac, "inout"),
        )

        def evaluate(xc: Vector) -> tuple[Vector, Matrix]:
            obey("lsqfun", function(BOTH, m, n, xc, f, jacobian, ldfjac, iw, liw, w, lw))
            return _product(f[None, :], f), 2.0 * _product(jacobian.T, f)[None, :]

        return _Subject(arrays.vector("x", x, n), evaluate, (f, jacobian), lambda _: "The Jacobian")

    return E04yafResult(_check("E04YAF", subject, ifail)[1])


def e04zcf(
    n: int, ncnln: int, ldcj: int, confun: FlaggedRows | None, objfun: FlaggedValue, c: Reals | None,
    cjac: Reals | None, objgrd: Reals, x: ArrayLike, work: Reals | None, lwork: int, ifail: int,
) -> E04zcfResult:  # fmt: skip
    """Check the gradients of an objective and of its constraints at x. The arrays are left as they are at x.

        objfun(mode, n, x, objgrd, nstate) -> (mode, objf)
        confun(mode, ncnln, n, ldcj, x, c, cjac, nstate) -> mode or None

    IFAIL: 1 invalid input, 2 the objective's gradient is probably wrong, 2 + i that of constraint i; or the
    negative mode that a callback returned.
    """
    n, ncnln, ldcj, lwork = map(integer, ("n", "ncnln", "ldcj", "lwork"), (n, ncnln, ldcj, lwork))
    objective, nstates = callback("objfun", objfun), iter([1])

    def subject(arrays: Arrays) -> _Subject:
        require(n >= 1, "N", n, "N >= 1")
        require(ncnln >= 0, "NCNLN", ncnln, "NCNLN >= 0")
        require(ldcj >= max(1, ncnln), "LDCJ", ldcj, "LDCJ >= max(1,NCNLN)")
        require(lwork >= (least := 4 * n + ncnln + n * ldcj), "LWORK", lwork, f"LWORK >= {least}")
        values, gradient = arrays.vector("c", c, ncnln, "out"), arrays.vector("objgrd", objgrd, n, "out")
        jacobian = arrays.matrix("cjac", cjac, ncnln, n, ldcj, "inout")

        def evaluate(xc: Vector) -> tuple[Vector, Matrix]:
            nstate = next(nstates, 0)
            if ncnln:
                obey("confun", callback("confun", confun)(BOTH, ncnln, n, ldcj, xc, values, jacobian, nstate))
            value = flagged_value_of("objfun", objective(BOTH, n, xc, gradient, nstate))
            return np.concatenate(([value], values)), np.vstack((gradient, jacobian))

        def names(row: int) -> str:
            return f"The gradient of {f'constraint {row}' if row else 'the objective'}"

        return _Subject(arrays.vector("x", x, n), evaluate, (values, jacobian, gradient), names)

    return E04zcfResult(*_check("E04ZCF", subject, ifail))


def _check(routine: str, convert: Callable[[Arrays], _Subject], ifail: int) -> tuple[float, int]:
    """The value of the first function at x, and IFAIL."""
    ifail, first = arguments.ifail_on_entry(ifail), math.nan
    with Arrays() as arrays:
        try:
            x, evaluate, outputs, names = convert(arrays)
            arguments.require_finite("x", x)
        except InvalidInput as error:
            return first, refuse(routine, ifail, _INVALID_INPUT, error)
        held: list[Reals] = []
        try:
            values, gradients = evaluate(read_only(x))
            first, held = float(values[0]), [output.copy() for output in outputs]
            passed = np.ones(len(values), np.bool_)
            for p in _directions(len(x)):
                moved, slopes = evaluate(x + ROOT_EPS * p)[0], _product(gradients, p)
                with np.errstate(all="ignore"):
                    passed &= ((moved - values) / ROOT_EPS - slopes) ** 2 < ROOT_EPS * (1.0 + slopes**2)
            row = int(passed.argmin())
            code, reason = 0 if passed.all() else _FIRST_WRONG + row, f"{names(row)} is very probably wrong."
        except Termination as termination:
            code, reason = termination.code, "User requested termination by setting a negative flag."
        for output, kept in zip(outputs, held, strict=False):
            output[...] = kept
    return first, fail(routine, ifail, code, [reason])


def _directions(n: int) -> list[Vector]:
    """Orthogonal unit vectors; one if n is 1. Their elements differ, so that errors seldom cancel in both."""
    rising = np.sqrt(np.arange(n, 2.0 * n))
    alternating = np.where(np.arange(n) % 2, -1.0, 1.0)
    alternating -= rising * (math.fsum(rising * alternating) / math.fsum(rising * rising))
    return [p / math.sqrt(math.fsum(p * p)) for p in (rising, alternating)[:n]]


def _product(matrix: Matrix, vector: Vector) -> Vector:
    """Summed from the left, so that the bits are the same everywhere."""
    with np.errstate(all="ignore"):
        sums: Vector = np.add.accumulate(matrix * vector, axis=1)[:, -1]
    return sums

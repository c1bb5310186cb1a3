"""The judge and the scaling, on problems whose truth is known by construction, in many units."""

import numpy as np
import pytest

from nag_e04 import SparseProblem
from nag_e04.guarded import verdict
from nag_e04.guarded.scaling import find_scales
from nag_e04.guarded.verdict import Claim, Finding

INF = np.inf
SEEDS = range(12)


def stored(matrix, seed):
    """By rows, by columns or sparse."""
    return [matrix, np.asfortranarray(matrix), SparseProblem(np.ones(matrix.shape[1]), matrix).A][seed % 3]


def other_units(rng, m, n):
    return 10 ** rng.uniform(-7, 7, n), 10 ** rng.uniform(-6, 6, m), 10 ** rng.uniform(-10, 10)


def solved_qp(rng, n=6, m=4):
    a, root, x = rng.normal(size=(m, n)), rng.normal(size=(n, n)), rng.uniform(1, 2, n)
    x[0] = 0.0
    values, y = np.r_[x, a @ x], np.zeros(n + m)
    lower, upper = values - 1, values + 1
    lower[0], lower[n], upper[n + 1] = values[0], values[n], values[n + 1]
    y[0], y[n], y[n + 1] = 1.0, 2.0, -0.5
    return a, lower, upper, root.T @ root, y[:n] + a.T @ y[n:] - root.T @ root @ x, x, y


@pytest.mark.parametrize("seed", SEEDS)
def test_an_optimum_passes_and_its_neighbours_fail_in_any_units(seed):
    rng = np.random.default_rng(seed)
    a, lower, upper, h, c, x, y = solved_qp(rng)
    d, r, f = other_units(rng, *a.shape)
    each = np.r_[1 / d, r]
    a, h, c = stored(r[:, None] * a * d, seed), f * d[:, None] * h * d, f * c * d
    lower, upper, x, y = lower * each, upper * each, x / d, f * y / each

    def finding(x, y, c=c):
        claim = Claim(x, y, *verdict.quadratic_gradient(h, c, x))
        return verdict.judge(a, lower, upper, claim, lambda: find_scales(a, lower, upper, c, h.diagonal())[0])

    assert finding(x, y) is Finding.SOUND
    assert finding(x - 1e-30 * (x == 0), y) is Finding.NOT_FEASIBLE
    assert finding(x * (1 + 1e-4), y) is not Finding.SOUND
    assert finding(x, y * (1 + 1e-4)) is Finding.NOT_STATIONARY
    assert finding(x * np.nan, y) is Finding.NOT_FEASIBLE
    pushing = np.eye(len(y))[0] * -2 * y[0]  # stationary, but with a multiplier of the wrong sign
    assert finding(x, y + pushing, c + pushing[:6]) is Finding.NOT_STATIONARY


@pytest.mark.parametrize("seed", SEEDS)
def test_the_scaled_problem_hardly_depends_on_the_units(seed):
    rng = np.random.default_rng(seed)
    a, lower, upper, h, c, *_ = solved_qp(rng, 12, 8)
    a[rng.random(a.shape) < 0.6] = 0.0
    d, r, f = other_units(rng, *a.shape)
    each = np.r_[1 / d, r]
    plain = find_scales(a, lower, upper, c, h.diagonal())
    other = find_scales(
        stored(r[:, None] * a * d, seed), lower * each, upper * each, f * c * d, f * h.diagonal() * d * d
    )
    ratios = np.r_[other.columns * d / plain.columns, other.rows * r / plain.rows]
    assert abs(np.log2(np.r_[ratios, other.objective * f / plain.objective])).max() < 3
    assert (np.frexp(np.r_[other.columns, other.rows, other.objective])[0] == 0.5).all()


def test_rounding_errors_in_a_matrix_do_not_set_its_scales():
    a = np.eye(6) + np.eye(6, k=1) + np.eye(6, k=-1)
    a[0, 3:] = a[5, 0] = 1e-40
    scales = find_scales(a, np.zeros(12), np.ones(12))
    assert abs(np.log2(np.r_[scales.columns, scales.rows])).max() <= 1


@pytest.mark.parametrize("seed", SEEDS)
def test_certificates_in_any_units(seed):
    d, r, f = other_units(np.random.default_rng(seed), 2, 3)
    a, each = stored(r[:, None] * np.array([[1.0, 1, 0], [1, 2, -1]]) * d, seed), np.r_[1 / d, r]

    def conflict(most):  # x0 + x1 >= 1 and x0 + 2 x1 - x2 <= most, with x1 >= 0 and x2 <= 0
        lower, upper = np.array([-INF, 0, -INF, 1, -INF]) * each, np.array([INF, INF, 0, INF, most]) * each
        return verdict.proof_of_infeasibility(a, lower, upper, [1, -1] / r, find_scales(a, lower, upper)[0])

    np.testing.assert_allclose(conflict(0.999) * each, [0, 1, -1, 1, -1], atol=1e-12)
    assert conflict(1.001) is None and conflict(1 - 1e-8) is None
    assert verdict.describe_conflict(conflict(0.0), 3) == (
        "No point satisfies the constraints: "
        "row 0 and row 1, and the bounds of x[1] and x[2] cannot hold together."
    )

    def ray(direction, curvature=0.0, top=INF):
        lower, upper = np.array([-INF, 0, 0, 0, 0]) * each, np.array([INF, INF, top, 0, 0]) * each
        h, c = f * np.diag([0, 0, curvature] * d * d), f * d * [0, 0, -1]
        units = find_scales(a, lower, upper, c, h.diagonal())[0]
        return verdict.proof_of_unboundedness(a, lower, upper, h, c, np.zeros(3), direction / d, units)

    np.testing.assert_allclose(ray([-1, 1, 1]) * d, [-1, 1, 1])
    assert ray([-1, 1, 1], curvature=-1.0) is not None
    assert ray([-1, 1, 1], curvature=1e-9) is None
    assert ray([-1, 1, 1], top=1e12) is None
    assert ray([-1, 1, 1.00001]) is None and ray([1, -1, -1]) is None


def test_crossed_bounds_are_their_own_certificate():
    assert verdict.crossed_bounds(np.zeros(2), np.ones(2)) is None
    certificate = verdict.crossed_bounds(np.array([0.0, 2.0]), np.ones(2))
    assert verdict.describe_conflict(certificate, 2, ["a", "b"]).endswith("the bounds of b cannot hold.")

"""Every numerical option has its effect, and none spoils the answer."""

import numpy as np
import pytest

from nag_e04.sqopt import Exit, Factorization, Iteration, Note, Remark, Scaling, Start, State, Watch, solve
from nag_e04.sqopt.driver import choose_first_basis, scaled_workspace
from nag_e04.sqopt.phases import Phases
from tests.sqopt.problems import CLASSICAL, assert_optimal, dense, random_problem

LARGE = random_problem(4, size=150, spread=1)


def events(kind, data=LARGE, start=None, **changes):
    seen = []
    watch = Watch(seen.append, factorizations=True)
    assert_optimal(data, solve(data.problem(), CLASSICAL._replace(**changes), start, watch))
    return [event for event in seen if isinstance(event, kind)]


@pytest.mark.parametrize(
    "change",
    [
        {"scale_option": 0},
        {"scale_option": 1, "scale_tolerance": 0.999},
        {"crash_option": 0},
        {"crash_option": 1, "crash_tolerance": 0.0},
        {"partial_price": 10**8},
        {"check_frequency": 1, "factorization_frequency": 10**8},
        {"expand_frequency": 3},
        {"expand_frequency": 10**8},
        {"factorization_frequency": 1},
        {"lu_factor_tolerance": 1.0, "lu_update_tolerance": 1.0},
        {"lu_density_tolerance": 0.0},
        {"lu_density_tolerance": 1.0},
        {"feasibility_tolerance": 1e-10, "optimality_tolerance": 1e-10},
    ],
    ids=lambda change: "-".join(change),
)
def test_extreme_settings_still_solve(solve, parameters, change):
    for seed in range(12):
        data = random_problem(seed, seed % 4 > 1, 50, spread=1)
        assert_optimal(data, solve(data.problem(), parameters._replace(**change)))


def test_scaling():
    assert not events(Scaling, scale_option=0)
    (usual,), (thorough,) = events(Scaling), events(Scaling, scale_tolerance=0.999)
    assert len(thorough.passes) > len(usual.passes)
    n = len(LARGE.c)
    binding = np.isfinite(LARGE.lower[n:]) | np.isfinite(LARGE.upper[n:])
    entries = abs(LARGE.a * usual.scales[:n] / usual.scales[n:, None])[binding]
    np.testing.assert_allclose(usual.passes[-1][:2], (entries[entries > 0].min(), entries.max()))
    assert usual.passes[-1][2] < usual.passes[0][2] / 10


def test_scale_option_2_also_shrinks_huge_right_hand_sides():
    data = dense([[1, 1]], [0, 0, 1e9], [np.inf] * 3, [1, 2])
    (one,), (two,) = (events(Scaling, data, scale_option=option) for option in (1, 2))
    assert (one.scales == 1).all()
    assert (1e9 / two.scales < 1e5).all()


def test_crash():
    def columns(**changes):
        return events(Factorization, **changes)[0].linear

    assert 0 == columns(crash_option=0) < columns(crash_option=2)
    assert columns(crash_tolerance=0.0) != columns(crash_tolerance=0.9)
    for option in (2, 3):
        notes = {remark.note for remark in events(Remark, crash_option=option)}
        assert (Note.EQUALITIES_FEASIBLE in notes) == (option == 3)


def test_cold_states_steer_the_crash():
    data = dense([[1, 1, 1, 1]], [0] * 4 + [4], [3] * 4 + [4], [0] * 4)
    result = solve(data.problem(), CLASSICAL, Start(False, np.array([0, 5, 3, 4]), np.array([0, 0, 0, 2.0])))
    assert list(result.x[:4]) == [0, 3, 1, 0]
    assert list(result.states[:4]) == [State.LOWER, State.UPPER, State.BASIC, State.LOWER]


def test_partial_price():
    assert {record.segment for record in events(Iteration, partial_price=1) if not record.opening} == {1}
    assert {record.segment for record in events(Iteration, partial_price=4) if not record.opening} == {
        1,
        2,
        3,
        4,
    }


def test_frequencies():
    last = events(Iteration, expand_frequency=7)[-1].itn
    assert {record.itn for record in events(Factorization, expand_frequency=7)} >= set(range(7, last - 6, 7))
    assert len(events(Factorization, factorization_frequency=2)) > last / 4 > len(events(Factorization))


def test_the_check_frequency_catches_a_drifting_point():
    remarks = []

    def disturb(event):
        if isinstance(event, Iteration) and event.itn == 1:
            work.basis.x[work.basis.basic[0]] += 1e-4
        if isinstance(event, Remark) and event.note == Note.LARGE_RESIDUAL:
            remarks.append(event.itn)

    work = scaled_workspace(
        LARGE.problem(), CLASSICAL._replace(check_frequency=4, crash_option=0), Watch(disturb)
    )
    choose_first_basis(Phases(work), Start())
    assert Phases(work).solve() == Exit.OPTIMAL
    assert remarks == [4]


def test_lu_tolerances():
    often = {"factorization_frequency": 5}
    assert max(record.l_max for record in events(Factorization, lu_factor_tolerance=1.5, **often)) <= 1.5
    assert max(record.l_max for record in events(Factorization, **often)) > 1.5
    dense_orders = (
        sum(record.dense for record in events(Factorization, lu_density_tolerance=density, **often))
        for density in (0.1, 0.6)
    )
    assert next(dense_orders) > next(dense_orders) > 0
    assert not any(record.dense for record in events(Factorization, lu_density_tolerance=1.0))
    assert len(events(Factorization, lu_update_tolerance=1.0)) > len(
        events(Factorization, lu_update_tolerance=1e6)
    )


def test_the_singularity_tolerance_decides_on_a_repair():
    data = dense([[1, 1], [1, 1 + 1e-6]], [0, 0, 1, 1], [np.inf] * 4, [1, 2])
    start = Start(True, np.array([3, 3, 0, 0]), np.zeros(4))
    for tolerance, repaired in ((1e-11, False), (1e-4, True)):
        notes = [remark.note for remark in events(Remark, data, start, lu_singularity_tolerance=tolerance)]
        assert (Note.BASIS_REPAIRED in notes) == repaired


def test_tolerances_and_infinities(solve, parameters):
    def verdict(data, **changes):
        return solve(data.problem(), parameters._replace(scale_option=0, **changes))

    nearly_feasible = dense([[1]], [0, 1.0001], [1, 2], [1])
    assert verdict(nearly_feasible).exit == Exit.INFEASIBLE
    assert verdict(nearly_feasible, feasibility_tolerance=1e-3).exit == Exit.OPTIMAL
    nearly_flat = dense([[1]], [0, -np.inf], [1e6, np.inf], [-1e-4])
    assert verdict(nearly_flat).x[0] == 1e6
    assert verdict(nearly_flat, optimality_tolerance=1e-2).x[0] == 0
    assert verdict(nearly_flat, infinite_bound=1e5).exit == Exit.UNBOUNDED
    assert verdict(nearly_flat, infinite_step=1e5).exit == Exit.UNBOUNDED
    small_pivot = dense([[1e-5]], [0, -np.inf], [np.inf, 1], [-1])
    assert verdict(small_pivot).x[0] == pytest.approx(1e5)
    assert verdict(small_pivot, pivot_tolerance=1e-3).exit == Exit.UNBOUNDED


def test_the_rank_tolerance_decides_what_is_singular():
    data = dense([[1, 1]], [-1, -1, -np.inf], [1, 1, np.inf], [0, 0], [[1, 0], [0, 1e-6]])
    for tolerance, singular in ((1e-14, False), (1e-7, False), (1e-5, True)):
        notes = [remark.note for remark in events(Remark, data, rank_tolerance=tolerance)]
        assert (Note.SINGULAR_HESSIAN in notes) == singular


def test_only_the_guarded_method_refines_a_point_that_is_feasible_only_when_scaled(solve, parameters, method):
    data = dense([[1e8, 1e8]], [0, 0, 0.1], [1, 1, np.inf], [1, 2])
    result = solve(data.problem(), parameters._replace(crash_option=0))
    assert result.exit == Exit.OPTIMAL
    assert result.x[2] == pytest.approx(0.1 if method == "guarded" else 0.0)

"""Whatever E04NCF claims about an awkward problem is true, and its outputs are as documented."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from tests.lssol.problems import KINDS, bits, check, generate, quadratic_form
from tools.dense_call import call

LIMITS = "Iteration Limit = 2000", "Feasibility Phase Iteration Limit = 2000"
QUADRATIC = KINDS[2:]


@pytest.fixture(autouse=True)
def compiled(monkeypatch):
    monkeypatch.setenv("NAG_E04_JIT", "always")


@pytest.mark.parametrize("strategy", ["Auto", "Guarded"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_claim_is_true(kind, strategy):
    exits = Counter()
    count = 200 if strategy == "Auto" else 100
    for seed, largest in [
        *((seed, 9) for seed in range(count)),
        *((seed, 25) for seed in range(count // 10)),
    ]:
        problem = generate(kind, seed, largest)
        answer = call(problem, [*LIMITS, f"Strategy = {strategy}"])
        check(problem, answer)
        exits[answer.ifail] += 1
    expected = {0, 3} if kind == "FP" else {0, 1, 3} if problem.cvec is None else {0, 1, 2, 3}
    assert set(exits) == expected


@pytest.mark.parametrize("kind", KINDS)
def test_any_warm_start_is_safe(kind):
    for seed in range(60):
        problem = generate(kind, seed)
        istate = np.random.default_rng(seed).integers(-2, 5, len(problem.bl))
        check(problem, call(problem, [*LIMITS, "Warm Start"], istate), warm=True)


@pytest.mark.parametrize("kind", QUADRATIC)
def test_a_warm_start_at_a_strong_minimum_has_next_to_nothing_to_do(kind):
    iterations = []
    for seed in range(60):
        problem = generate(kind, seed)
        if (first := call(problem, LIMITS)).ifail == 0:
            again = call(replace(problem, x=first.x), ["Warm Start"], first.istate)
            check(problem, again)
            iterations.append(again.iter)
    assert np.mean(iterations) < 0.5


@pytest.mark.parametrize("strategy", ["Auto", "Guarded"])
@pytest.mark.parametrize("kind", QUADRATIC)
def test_hessian_yes_returns_the_factor_of_h_in_the_order_of_kx(kind, strategy):
    for seed in range(40):
        problem = generate(kind, seed)
        answer = call(problem, [*LIMITS, "Hessian = Yes", f"Strategy = {strategy}"])
        hessian, r = quadratic_form(problem)[0], answer.a[: len(answer.x)]
        assert np.all(np.tril(r, -1) == 0)
        order = answer.kx - 1
        assert abs(r.T @ r - hessian[np.ix_(order, order)]).max() <= 1e-12 * abs(hessian).max()


@pytest.mark.parametrize("strategy", ["Auto", "Guarded"])
def test_without_it_a_and_b_hold_the_transformed_factor_and_residual(strategy):
    for seed in range(60):
        problem = generate("LS1", seed)
        answer = call(problem, [*LIMITS, f"Strategy = {strategy}"])
        size, residual = np.linalg.norm(problem.a) + 1e-300, problem.b - problem.a @ answer.x
        reach = 1e-11 * (np.linalg.norm(problem.b) + size * (abs(answer.x).max() + abs(problem.x).max()))
        np.testing.assert_allclose(*(np.linalg.svd(a)[1] for a in (answer.a, problem.a)), atol=1e-12 * size)
        assert abs(np.linalg.norm(answer.b) - np.linalg.norm(residual)) <= reach
        # Q leaves the fixed variables alone, and they come last.
        fixed = answer.istate[answer.kx - 1] > 0
        assert list(fixed) == sorted(fixed)
        gradient = (problem.a.T @ residual)[answer.kx - 1]
        assert np.all(abs(answer.a.T @ answer.b - gradient)[fixed] <= size * reach)


@pytest.mark.parametrize("kind", KINDS)
def test_interpreted_and_compiled_runs_give_the_same_bits(kind, monkeypatch):
    problems = [generate(kind, seed) for seed in range(8)] + [generate(kind, 1, 36)]
    compiled = [bits(call(problem, ["Hessian = Yes"])) for problem in problems]
    monkeypatch.setenv("NAG_E04_JIT", "never")
    assert [bits(call(problem, ["Hessian = Yes"])) for problem in problems] == compiled


def test_printing_does_not_change_the_bits(capsys):
    for kind in KINDS:
        problem = generate(kind, 3)
        assert bits(call(problem, ["Print Level = 30", "Monitoring File = 6"])) == bits(call(problem))
    assert "Diagonals of the triangle R" in capsys.readouterr().out


def test_threads_do_not_disturb_each_other():
    jobs = [
        (generate(kind, seed, 40), [f"Iteration Limit = {5 * seed}"]) for kind in KINDS for seed in range(12)
    ]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda job: bits(call(*job)), jobs))
    assert together == [bits(call(*job)) for job in jobs]

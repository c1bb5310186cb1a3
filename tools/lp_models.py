"""Linear programs of the kinds that people build, at any size, from a seed.

At `size` 1 each is mid-sized: thousands of rows or tens of thousands of columns. The number of nonzeros is
about proportional to `size`.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy import sparse

from nag_e04.sparse_problem import SparseProblem


class _Model:
    """Blocks of variables and of rows, each an array of their numbers."""

    def __init__(self) -> None:
        self._columns: list[Any] = []
        self._rows: list[Any] = []
        self._entries: list[Any] = []

    @staticmethod
    def _block(blocks: list[Any], *data: ArrayLike) -> Any:
        first, arrays = sum(block.shape[1] for block in blocks), np.broadcast_arrays(*data)
        blocks.append(np.reshape(arrays, (len(data), -1)))
        return first + np.arange(arrays[0].size).reshape(arrays[0].shape)

    def variables(self, cost: ArrayLike, lower: ArrayLike = 0.0, upper: ArrayLike = np.inf) -> Any:
        return self._block(self._columns, cost, lower, upper)

    def rows(self, lower: ArrayLike, upper: ArrayLike, *terms: tuple[ArrayLike, Any]) -> Any:
        rows = self._block(self._rows, lower, upper)
        for value, columns in terms:
            self.add(rows, value, columns)
        return rows

    def add(self, rows: Any, value: ArrayLike, columns: Any) -> None:
        self._entries.append(np.reshape(np.broadcast_arrays(value, rows, columns), (3, -1)))

    def problem(self) -> SparseProblem:
        (cost, lb, ub), (row_lb, row_ub) = np.hstack(self._columns), np.hstack(self._rows)
        value, row, column = np.hstack(self._entries)
        matrix = sparse.csc_array((value, (row.astype(int), column.astype(int))), (len(row_lb), len(cost)))
        matrix.eliminate_zeros()
        return SparseProblem(cost, matrix, row_lb, row_ub, lb, ub)


def _grid(side: int) -> tuple[Any, Any]:
    """The tails and heads of arcs both ways between neighbours."""
    nodes = np.arange(side * side).reshape(side, side)
    one, other = (
        np.r_[nodes[:, :-1].ravel(), nodes[:-1].ravel()],
        np.r_[nodes[:, 1:].ravel(), nodes[1:].ravel()],
    )
    return np.r_[one, other], np.r_[other, one]


def multicommodity(model: _Model, rng: Generator, size: float) -> None:
    """Twelve commodities share the arcs of a grid. What cannot be routed is bought at a high price."""
    side, kinds = round(20 * size**0.5), 12
    tails, heads = _grid(side)
    flow = model.variables(rng.uniform(1, 5, len(tails)) * rng.uniform(0.9, 1.1, (kinds, len(tails))))
    supply = np.zeros((kinds, side * side))
    for k in range(kinds):
        ends, amounts = rng.choice(side * side, 8, replace=False), rng.uniform(5, 15, 4)
        supply[k, ends] = np.r_[amounts, -amounts]
    balance = model.rows(supply, supply)
    model.add(balance[:, tails], 1, flow)
    model.add(balance[:, heads], -1, flow)
    model.add(
        balance[supply != 0], np.sign(supply[supply != 0]), model.variables(np.full(8 * kinds, 50 * side))
    )
    model.add(model.rows(-np.inf, rng.uniform(4, 12, len(tails))), 1, flow)


def set_covering(model: _Model, rng: Generator, size: float) -> None:
    """Each of the sets holds about eight of the elements."""
    m, n = round(1500 * size), round(9000 * size)
    chosen, cover = model.variables(rng.integers(1, 101, n), 0, 1), model.rows(np.ones(m), np.inf)
    pairs = np.unique(np.r_[rng.integers(m * n, size=8 * n), np.arange(m) * n + rng.integers(n, size=m)])
    model.add(cover[pairs // n], 1, chosen[pairs % n])


def dispatch(model: _Model, rng: Generator, size: float) -> None:
    """Eight plants with ramp limits and a store meet an hourly demand."""
    hours, plants = round(2000 * size), 8
    capacity, time = rng.uniform(50, 200, plants), np.arange(hours)
    shape = 0.55 + 0.2 * np.sin(time * np.pi / 12) + 0.08 * np.sin(time * np.pi / 84)
    demand = capacity.sum() * (shape + rng.normal(0, 0.02, hours))
    output = model.variables(rng.uniform(10, 90, plants) * np.ones((hours, 1)), 0, capacity)
    charge, release, level = (model.variables(np.zeros(hours), 0, most) for most in (80, 80, 500))
    model.add(model.rows(demand, demand, (1, release), (-1, charge))[:, None], 1, output)
    ramp = capacity * rng.uniform(0.05, 0.3, plants) * np.ones((hours - 1, 1))
    model.rows(-ramp, ramp, (1, output[1:]), (-1, output[:-1]))
    model.rows(np.zeros(hours), 0, (1, level), (-1, np.roll(level, 1)), (-0.92, charge), (1 / 0.92, release))


def transportation(model: _Model, rng: Generator, size: float) -> None:
    """Every source may ship to every sink, at a cost that is their distance."""
    count = round(300 * size**0.5)
    sources, sinks, demand = rng.random((count, 1, 2)), rng.random((count, 2)), rng.uniform(10, 100, count)
    shipped = model.variables(np.linalg.norm(sources - sinks, axis=2))
    model.add(model.rows(-np.inf, 1.05 * rng.permutation(demand))[:, None], 1, shipped)
    model.add(model.rows(demand, np.inf), 1, shipped)


def l1_regression(model: _Model, rng: Generator, size: float) -> None:
    """Twenty coefficients, with each residual split into two parts."""
    m = round(5000 * size)
    data = rng.normal(size=(m, 20))
    observed = data @ rng.normal(size=20) + rng.standard_t(2, m)
    over, under = model.variables(np.ones((2, m)))
    fit = model.rows(observed, observed, (1, over), (-1, under))
    model.add(fit[:, None], data, model.variables(np.zeros(20), -np.inf))


def assignment(model: _Model, rng: Generator, size: float) -> None:
    """Whole-number costs, so there are many ties."""
    count = round(200 * size**0.5)
    pairs = model.variables(rng.integers(1, 200, (count, count)))
    model.add(model.rows(np.ones(count), 1)[:, None], 1, pairs)
    model.add(model.rows(np.ones(count), 1), 1, pairs)


def facility_location(model: _Model, rng: Generator, size: float) -> None:
    """The strong relaxation, with capacities."""
    sites, clients = round(50 * size**0.5), round(200 * size**0.5)
    distance = np.linalg.norm(rng.random((sites, 1, 2)) - rng.random((clients, 2)), axis=2)
    demand = rng.uniform(5, 35, clients)
    opened, served = (
        model.variables(rng.uniform(300, 700, sites), 0, 1),
        model.variables(10 * distance * demand),
    )
    model.add(model.rows(np.ones(clients), 1), 1, served)
    model.rows(-np.inf, np.zeros((sites, clients)), (1, served), (-1, opened[:, None]))
    capacity = rng.uniform(2, 6, sites) * demand.sum() / sites
    model.add(model.rows(-np.inf, np.zeros(sites), (-capacity, opened))[:, None], demand, served)


def production(model: _Model, rng: Generator, size: float) -> None:
    """Products are made ahead or late, on shared machines with overtime, and some go into others."""
    periods, products, machines = round(52 * size**0.5), round(100 * size**0.5), round(10 * size**0.5) + 1
    demand = rng.uniform(0, 40, (periods, products)) * (1 + 0.5 * np.sin(np.arange(periods) / 4))[:, None]
    made, stock, bought = (
        model.variables(rng.uniform(low, 2 * low, products) * np.ones((periods, 1))) for low in (5, 0.3, 40)
    )
    balance = model.rows(demand, demand, (1, made), (1, bought), (-1, stock))
    model.add(balance[1:], 1, stock[:-1])
    half = products // 2
    model.add(balance[:, rng.integers(half, products, half)], -rng.uniform(0.2, 1, half), made[:, :half])
    hours = np.full((periods, machines), 45.0 * products / machines)
    load = model.rows(-np.inf, hours, (-1, model.variables(np.full(hours.shape, 6), 0, 0.2 * hours)))
    for _ in range(2):
        model.add(load[:, rng.integers(machines, size=products)], rng.uniform(0.5, 1.5, products), made)


def min_cost_flow(model: _Model, rng: Generator, size: float) -> None:
    """Random arcs with capacities, and a dear ring that keeps the problem feasible."""
    nodes = round(5000 * size)
    ring, arcs = np.arange(nodes), 6 * nodes
    tails, heads = (
        np.r_[ring, rng.integers(nodes, size=arcs)],
        np.r_[ring - 1, rng.integers(nodes, size=arcs)],
    )
    cost = np.r_[np.full(nodes, 500), rng.integers(1, 100, arcs)]
    flow = model.variables(cost, 0, np.r_[np.full(nodes, np.inf), rng.integers(5, 50, arcs)])
    amounts = rng.integers(1, 40, nodes // 10)
    supply = rng.permutation(np.r_[amounts, -amounts, np.zeros(nodes - 2 * len(amounts))])
    balance = model.rows(supply, supply)
    model.add(balance[tails], 1, flow)
    model.add(balance[heads], -1, flow)


def value_at_risk(model: _Model, rng: Generator, size: float) -> None:
    """The portfolio of sixty assets with the least mean loss in its worst scenarios."""
    scenarios, assets = round(2000 * size), 60
    mean = rng.uniform(0, 0.01, assets)
    returns = mean + rng.normal(0, 0.02, (scenarios, 1)) + rng.normal(0, 0.03, (scenarios, assets))
    held, level = model.variables(np.zeros(assets), 0, 0.1), model.variables([1.0], -np.inf)
    excess = model.variables(np.full(scenarios, 20 / scenarios))
    model.add(model.rows(np.zeros(scenarios), np.inf, (1, excess), (1, level))[:, None], returns, held)
    model.add(model.rows([1, 0.006], [1, np.inf])[:, None], [np.ones(assets), mean], held)


def minimax_fit(model: _Model, rng: Generator, size: float) -> None:
    """Far more rows than columns: the least largest error of thirty coefficients."""
    m = round(2000 * size)
    data = rng.normal(size=(m, 30))
    observed = data @ rng.normal(size=30) + rng.uniform(-1, 1, m)
    error, weights = model.variables([1.0]), model.variables(np.zeros(30), -np.inf)
    for way in (1, -1):
        model.add(model.rows(way * observed, np.inf, (1, error))[:, None], way * data, weights)


FAMILIES: dict[str, Callable[[_Model, Generator, float], None]] = {
    family.__name__: family
    for family in (
        multicommodity, set_covering, dispatch, transportation, l1_regression, assignment, facility_location,
        production, min_cost_flow, value_at_risk, minimax_fit,
    )
}  # fmt: skip


def generate(family: str, size: float = 1.0, seed: int = 0) -> SparseProblem:
    """One problem of a family."""
    model = _Model()
    FAMILIES[family](model, np.random.default_rng(seed), size)
    return model.problem()

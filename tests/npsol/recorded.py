"""Recorded runs of Stanford's NPSOL and NLSSOL, rebuilt for E04UCF and E04UPF.

The records are the regression baselines of Sandia's Dakota (github.com/snl-dakota/dakota, commit 98620af unless
a case names another). Each gives the number of evaluations and the final x to 11 figures.

A run matches if it evaluates the recorded number of distinct points and ends within 1e-9 of the recorded x.
Points of Dakota's own differencing are not counted; those of the solver's differencing are.

Part 1 holds the problems, part 2 the tables and part 3 the driver. Each part uses only those before it.
"""

# fmt: off
# ruff: noqa: C408, E501, B905

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

import nag_e04

# Part 1. Problems
#
# A problem maps x to one vector: the objective (or the residuals), then the nonlinear constraints.
# All of them accept a complex x, so that `exact` can differentiate them.

INF = 1e30


def container(x):
    height, diameter = x
    pi = 3.14159265358979
    return np.array([0.644 * pi * diameter**2 + 1.04 * pi * diameter * height,
                     0.25 * pi * height * diameter**2 - 63.525])


def cylinder_head(x):
    intake, flatness = x
    slack = 4 - flatness if flatness.real < 4 else 0 * flatness
    warranty = 1e5 + 15000 * (4 - flatness)
    horsepower = 250 + 200 * (intake / 1.833 - 1)
    wall = 3.25 - 1.34 - (intake + 1.556) / 2
    return np.array([-(horsepower / 250 + warranty / 1e5),
                     (750 + wall**-2.5) / 1500 - 1,
                     1 - warranty / 1e5,
                     (45 + 4.5 * slack**1.5) / 60 - 1])


def beam_stress_and_deflection(width, thickness, modulus, load_x, load_y):
    stress = 600 * load_y / (width * thickness**2) + 600 * load_x / (width**2 * thickness)
    deflection = 4e6 / (modulus * width * thickness) * np.sqrt((load_y / thickness**2)**2 + (load_x / width**2)**2)
    return stress, deflection


def cantilever(x):
    stress, deflection = beam_stress_and_deflection(*x, 29e6, 500, 1000)
    return np.array([x[0] * x[1], stress / 40000 - 1, deflection / 2.2535 - 1])


def textbook(x):
    return np.array([((x - 1)**4).sum(), x[0]**2 - x[1] / 2, x[1]**2 - x[0] / 2])


def textbook_fit(x):
    data = np.array([0.11919922, 0.12014036, 0.14063831, 0.14165473, 0.12409373, 0.13058175, 0.13316083])
    values = textbook(x)
    return np.concatenate([values[0] - data, values[1:]])


def rosenbrock_residuals(x):
    return np.array([10 * (x[1] - x[0]**2), 1 - x[0]])


def rosenbrock(x):
    return np.array([(rosenbrock_residuals(x)**2).sum()])


def force_and_energy(x):
    mass, acceleration, speed = x
    return np.array([mass * acceleration, mass * speed**2 / 2])


def force_and_energy_plus_textbook(x):
    force, energy = force_and_energy(x[[1, 2, 4]])
    return textbook(x) + np.array([force, 0, energy])


def diet(x):
    prices = np.array([1.29, 0.72, 1.84, 1.44, 1.84, 0.60, 0.77, 2.29, 2.19])
    return np.array([prices @ x, x[[2, 3, 4, 7, 8]].sum(), x[[0, 6]].sum(), x[[1, 5]].sum()])


def lens(x):
    return np.array([x[1], x[0]**2 + 4 * x[1]**2, (x[0] - 2)**2 + x[1]**2])


# Problems under uncertainty. u is a vector of independent standard normal variables.

def lognormal(u, mean, deviation):
    variance = np.log(1 + (deviation / mean)**2)
    return mean * np.exp(np.sqrt(variance) * u - variance / 2)


def beam_margins(width, thickness, u):
    """Excess stress and excess deflection."""
    stress, deflection = beam_stress_and_deflection(width, thickness, 29e6 + 1.45e6 * u[1],
                                                    500 + 100 * u[2], 1000 + 100 * u[3])
    return stress - (40000 + 2000 * u[0]), deflection - 2.2535


def column_margin(breadth, depth, u):
    force = 500 + 100 * u[0]
    moment = 2000 + 400 * (0.5 * u[0] + 0.75**0.5 * u[1])
    strength = lognormal(u[2], 5, 0.5)
    return 1 - 4 * moment / (breadth * depth**2 * strength) - (force / (breadth * depth * strength))**2


def portal_frame_margin(u):
    loads = lognormal(u, np.array([120, 120, 120, 120, 50, 40]), np.array([12, 12, 12, 12, 15, 12]))
    return loads @ np.array([1, 2, 2, 1, -5, -5])


def steel_section_margin(u):
    return lognormal(u[0], 38, 3.8) * (54 + 2.7 * u[1]) - 1140


def product_rule(orders):
    """Nodes (one a column) and weights of a product of Gauss-Hermite rules."""
    rules = [np.polynomial.hermite_e.hermegauss(order) for order in orders]
    nodes = np.array(list(itertools.product(*(nodes for nodes, _ in rules))))
    weights = np.prod(list(itertools.product(*(weights for _, weights in rules))), axis=1)
    return nodes.T, weights / weights.sum()


def sparse_rule(n):
    """Smolyak's rule of level 2 in n dimensions, from the rules of 1, 3 and 5 points."""
    factors = [(n - 1) * (n - 2) / 2, 1 - n, 1]
    parts = [(factors[sum(levels)], *product_rule([2 * level + 1 for level in levels]))
             for levels in itertools.product(range(3), repeat=n) if sum(levels) <= 2]
    return np.hstack([nodes for _, nodes, _ in parts]), np.concatenate([f * weights for f, _, weights in parts])


def mean_over_deviation(values, weights):
    mean = weights @ values
    return mean / np.sqrt(weights @ (values - mean)**2)


def reliable_column(rule):
    nodes, weights = rule
    return lambda x: np.array([x[0] * x[1], mean_over_deviation(column_margin(*x, nodes), weights)])


def reliable_beam(rule):
    nodes, weights = rule
    return lambda x: np.array([x[0] * x[1], *(-mean_over_deviation(m, weights) for m in beam_margins(*x, nodes))])


def reliable_rosenbrock(x):
    (nodes,), weights = product_rule([5])
    return np.array([-mean_over_deviation(100 * (nodes - x[0]**2)**2 + (1 - x[0])**2 - 10, weights)])


def correlated_pair(u):
    """Two lognormal variables of mean 1, deviation 0.5 and correlation 0.3."""
    correlation = np.log(1.075) / np.log(1.25)
    return lognormal(np.array([u[0], correlation * u[0] + np.sqrt(1 - correlation**2) * u[1]]), 1, 0.5)


def ratio(x):
    return np.array([x[0] / x[1]])


# Derivatives, and Dakota's changes to a problem. `functions` is a problem with its Jacobian, or with None.

def exact(problem):
    def jacobian(x):
        return np.array([problem(x + 1e-40j * unit).imag * 1e40 for unit in np.eye(len(x))]).T
    return problem, jacobian


def no_derivatives(problem):
    return problem, None


def differenced(problem, interval, central, lower=-INF, upper=INF, precision=float):
    """Dakota's differences, which the solver takes for exact derivatives. They keep within the bounds."""
    def column(x, j):
        def rise(step):
            precise = x.astype(precision)
            return (problem(precise + step * np.eye(len(x))[j]) - problem(precise)).astype(float)

        def allowed(step):
            return np.broadcast_to(lower, x.shape)[j] <= x[j] + step <= np.broadcast_to(upper, x.shape)[j]

        step = interval * max(abs(x[j]), 0.01) * (1 if x[j] >= 0 else -1)
        if not allowed(step):
            step = -step
        if not central:
            return rise(step) / step
        if allowed(-step):
            return (rise(step) - rise(-step)) / (2 * step)
        return (4 * rise(step) - rise(2 * step)) / (2 * step)

    return problem, lambda x: np.array([column(x, j) for j in range(len(x))]).T


def combined(matrix, functions):
    """Each new function is a weighted sum of the old ones."""
    problem, jacobian = functions
    matrix = np.array(matrix, float)
    return lambda x: matrix @ problem(x), lambda x: matrix @ jacobian(x)


def divided(divisors, functions):
    return combined(np.diag(1 / np.array(divisors)), functions)


def composed(outer, inner):
    return lambda u: outer[0](inner[0](u)), lambda u: outer[1](inner[0](u)) @ inner[1](u)


def nearest_failure(margin, level=0.0):
    """Minimize u'u subject to margin(u) = level."""
    value, gradient = margin
    return lambda u: np.append(u @ u, value(u) - level), lambda u: np.vstack([2 * u, gradient(u)])


def worst_on_sphere(margin, radius):
    """Minimize the margin (maximize it if the radius is negative) subject to u'u = radius^2."""
    value, gradient = margin
    sign = 1 if radius >= 0 else -1
    return lambda u: np.append(sign * value(u), u @ u - radius**2), lambda u: np.vstack([sign * gradient(u), 2 * u])


# Part 2. Cases

@dataclass
class Case:
    functions: tuple
    start: list
    bounds: list                        # (lower, upper) of each variable
    options: list
    count: int
    x: list
    source: str
    nonlinear: list = ()                # (lower, upper) of each nonlinear constraint
    linear: list = ()                   # (row, lower, upper) of each linear constraint
    residuals: int = 0                  # how many, for a sum of squares
    scale: object = 1.0                 # the solver's variables are (x - offset) / scale
    offset: object = 0.0
    report: Callable | None = None   # if x was not recorded, the function of it that was
    count_only: bool = False            # any converged run ends at about this x: only the count is evidence
    sure: bool = True                   # some rule set reproduces it, or the inputs are beyond doubt


def dakota_options(tolerance, interval=None, limit=100):
    options = ["Verify Level = -1", "Function Precision = 1e-10", "Line Search Tolerance = 0.9",
               f"Major Iteration Limit = {limit}", f"Optimality Tolerance = {tolerance}"]
    if interval:
        options += ["Derivative Level = 0", f"Difference Interval = {interval}",
                    f"Central Difference Interval = {interval}"]
    return options


def baseline(name, test, commit=None):
    return f"test/dakota_{name}.base, test {test}" + (f", at commit {commit}" if commit else "")


DEFAULTS = []                           # until 2021 Dakota's options did not reach NLSSOL
NO_CHECK = ["Verify Level = -1"]        # all that Dakota sets in a reliability analysis
OLD = "13052d773"
AT_MOST_0, ZERO = (-INF, 0), (0, 0)

HEAD = dict(start=[1.8, 1], bounds=[(1.5, 2.164), (0, 4)], options=dakota_options(1e-8))
HEAD_EXACT = exact(cylinder_head)
HEAD_CENTRAL = differenced(cylinder_head, 1e-4, True, [1.5, 0], [2.164, 4])
HEAD_SUM_AT_MOST, HEAD_SUM_EQUAL = [([1, 1], -INF, 3.7)], [([1, 1], 3.7, 3.7)]
HEAD_WEIGHTS = [[0.7, 0.1, 0.1, 0], [0, 0, 0, 1]]
BEAM = dict(start=[4, 4], bounds=[(1, 10)] * 2, nonlinear=[AT_MOST_0] * 2)
TEXT = dict(start=[0.9, 1.1], bounds=[(0.5, 5.8), (-2.9, 2.9)])
TEXT_CENTRAL = differenced(textbook, 1e-6, True, [0.5, -2.9], [5.8, 2.9])
TEXT_FIT = dict(**TEXT, residuals=2, linear=[([1, 1], -INF, 1.05)], nonlinear=[AT_MOST_0])
TEXT_FIT_AUTO = dict(**TEXT, functions=divided([2.5, 1, 2], exact(textbook)), residuals=2, nonlinear=[AT_MOST_0],
                     linear=[([0.5, 0.5], -INF, 0.525)], scale=[5.3, 5.8], offset=[0.5, -2.9])
TEXT_FIT_FORWARD = dict(**TEXT_FIT, functions=divided([2.5, 1.5, 1], differenced(textbook, 1e-3, False)), scale=[2, 1])
TEXT_DATA = dict(**TEXT, functions=exact(textbook_fit), residuals=7, nonlinear=[AT_MOST_0] * 2, count_only=True)
TEXT_3 = dict(functions=exact(textbook), start=[0.9, 1.1, 0.9], bounds=[(0.5, 5.8), (-2.9, 2.9), (0.5, 5.8)],
              residuals=2, linear=[([1, 1, 1], 1.05, 1.05)], nonlinear=[ZERO])
ROSEN = dict(start=[-1.2, 1], bounds=[(-2, 2)] * 2)
FMA = dict(start=[2, 1, 3], bounds=[(0, 10), (-5, 5), (-5, 5)], nonlinear=[(20, 20)], options=dakota_options(1e-4))
FMA_5 = dict(start=[0, 2, 1, 0, 3], bounds=[(-3, 3), (0, 10), (-5, 5), (-3, 3), (-5, 5)],
             nonlinear=[AT_MOST_0, (20, 20)], options=dakota_options(1e-4))
COLUMN = dict(start=[10, 15], bounds=[(5, 15), (15, 25)], nonlinear=[(2.5, INF)], options=dakota_options(1e-6))
SAFE_BEAM = dict(start=[2.5, 2.5], bounds=[(1, 10)] * 2, nonlinear=[(3, INF)] * 2, options=dakota_options(1e-6))


def distance(u):
    return [np.linalg.norm(u)]


def pareto(weight, count, x):
    """Area against reliability. Dakota's variance, from a polynomial fit, agrees with ours to five figures."""
    functions = combined([[weight, -50 * (1 - weight)]], exact(reliable_column(sparse_rule(3))))
    return Case(functions, COLUMN["start"], COLUMN["bounds"], dakota_options(1e-4), count, x,
                baseline("pareto_pcbdo_short_column", 0), count_only=True)


CASES = {
    # ---- Bounds only ----
    "multi1_5": Case(combined([[0.7, -0.2, -0.1]], exact(textbook)), **TEXT, options=dakota_options(1e-8),
                     count=10, x=[1.5942977391, 1.4007011246], source=baseline("multiobj1", 5)),
    "quartic": Case(combined([[1, 0, 0]], exact(textbook)), **TEXT, options=dakota_options(1e-12, limit=50),
                    count=21, x=[0.99957491480, 1.0004250852], source=baseline("ampl_tb", 0)),
    "rosen16": Case(exact(rosenbrock), **ROSEN, options=dakota_options(1e-4),
                    count=34, x=[0.99999713984, 0.99999402239], source=baseline("rosenbrock", 16)),
    # Rounding in the differences moves this x by up to 1e-9; long doubles keep ours from adding to the record's.
    "rosen_script": Case(differenced(rosenbrock, 1e-6, False, precision=np.longdouble),
                         [-1, 1], [(-2, 2)] * 2, dakota_options(1e-4),
                         count=44, x=[0.99965861667, 0.99931682203],
                         source="docs/user/usingdakota/inputfile/interfaces/buildingblackboxinterface.rst"),
    "safe_rosen": Case(exact(reliable_rosenbrock), [-0.75], [(-2, 2)], dakota_options(1e-6), count_only=True,
                       count=3, x=[-2], source=baseline("scbdo_rosenbrock", 0)),
    "pareto_10": pareto(1.0, count=2, x=[5, 15]),
    "pareto_08": pareto(0.8, count=2, x=[5, 15]),
    "pareto_06": pareto(0.6, count=6, x=[15, 25]),
    "pareto_04": pareto(0.4, count=3, x=[15, 25]),
    "pareto_02": pareto(0.2, count=2, x=[15, 25]),
    "pareto_00": pareto(0.0, count=2, x=[15, 25]),

    # ---- Nonlinear constraints ----
    "container": Case(differenced(container, 1e-3, True), [4.5, 4.5], [(0, INF)] * 2, dakota_options(1e-4),
                      nonlinear=[ZERO], count=8, x=[4.9873894231, 4.0270846274], source=baseline("container", 0)),
    "cyl0": Case(HEAD_EXACT, **HEAD, nonlinear=[AT_MOST_0] * 3, count_only=True,
                 count=11, x=[2.1224188322, 1.7685568331], source=baseline("cyl_head", 0)),
    "cyl1": Case(HEAD_EXACT, **HEAD, linear=HEAD_SUM_AT_MOST, nonlinear=[AT_MOST_0] * 3, count_only=True,
                 count=5, x=[1.9314431669, 1.7685568331], source=baseline("cyl_head", 1)),
    "cyl2": Case(HEAD_EXACT, **HEAD, linear=HEAD_SUM_EQUAL, nonlinear=[AT_MOST_0] * 3,
                 count=27, x=[2.1487833005, 1.5512166995], source=baseline("cyl_head", 2)),
    "cyl3": Case(HEAD_EXACT, **HEAD, nonlinear=[(-0.2, 0.2), (-0.2, 0.2), (-0.2, -0.2)], count_only=True,
                 count=15, x=[2.1402474164, 3.2368571691], source=baseline("cyl_head", 3)),
    "cyl4": Case(divided([-1, 1, 1, 1], HEAD_EXACT), **HEAD, nonlinear=[(-0.25, INF)] * 3,
                 count=16, x=[2.0771825290, 3.9999903218], source=baseline("cyl_head", 4)),
    "multi2_1": Case(combined(HEAD_WEIGHTS, HEAD_CENTRAL), **HEAD, linear=HEAD_SUM_AT_MOST, nonlinear=[AT_MOST_0],
                     count_only=True, count=5, x=[1.9314431669, 1.7685568331], source=baseline("multiobj2", 1)),
    "scaled4": Case(divided([10, 0.5, 2, 5], HEAD_EXACT), **HEAD, scale=[2, 1.5],
                    linear=HEAD_SUM_AT_MOST, nonlinear=[AT_MOST_0] * 3,
                    count=4, x=[1.9314431765, 1.7685568235], source=baseline("scaling", 4)),
    "scaled5": Case(divided([1, 0.5, 1, 1], HEAD_EXACT), **HEAD, scale=[0.664, 4], offset=[1.5, 0],
                    linear=HEAD_SUM_EQUAL, nonlinear=[AT_MOST_0] * 3, count_only=True,
                    count=4, x=[1.9314431669, 1.7685568331], source=baseline("scaling", 5)),
    "scaled20": Case(combined(HEAD_WEIGHTS, divided([2.5, 1.5, 1, 1], HEAD_CENTRAL)), **HEAD, scale=[2, 1],
                     nonlinear=[AT_MOST_0], count=9, x=[2.0421099189, 1.7685568331], source=baseline("scaling", 20)),
    "cant0": Case(differenced(cantilever, 1e-4, False), **BEAM, options=dakota_options(1e-8),
                  count=11, x=[2.3520341271, 3.3262784077], source=baseline("cantilever", 0)),
    "cant2": Case(no_derivatives(cantilever), **BEAM, options=dakota_options(1e-8, 1e-4),
                  count=34, x=[2.3520206894, 3.3262974057], source=baseline("cantilever", 2)),
    "text": Case(exact(textbook), **TEXT, options=dakota_options(1e-12, limit=50), nonlinear=[AT_MOST_0] * 2,
                 count_only=True, count=10, x=[0.5, 0.5], source=baseline("ampl_tb", 1)),
    "text_central": Case(TEXT_CENTRAL, **TEXT, options=dakota_options(1e-12, limit=50), nonlinear=[AT_MOST_0] * 2,
                         count_only=True, count=10, x=[0.5, 0.5], source=baseline("ampl_tb", 3)),
    "text4": Case(differenced(textbook, 1e-4, True), [1] * 4, [(-INF, INF)] * 4, dakota_options(1e-8),
                  nonlinear=[AT_MOST_0] * 2, count_only=True,
                  count=10, x=[0.5, 0.5, 1, 1], source=baseline("drivers", 0)),
    "text_origin": Case(differenced(textbook, 1e-3, False, -2, 2), [0] * 2, [(-2, 2)] * 2, dakota_options(1e-4),
                        nonlinear=[AT_MOST_0] * 2,
                        count=62, x=[0.50000000004] * 2, source=baseline("var_views_opt", 1)),
    "diet": Case(exact(diet), [0.5] * 9, [(0, 1)] * 9, dakota_options(1e-12, limit=50), nonlinear=[(1, 20)] * 3,
                 count_only=True, count=6, x=[0, 0, 0, 1, 0, 1, 1, 0, 0], source=baseline("ampl_diet", 0)),
    "fma": Case(exact(force_and_energy), **FMA, count=21, x=[10, -5, -2.0000001744], source=baseline("ampl_fma", 0)),
    "fma_central": Case(differenced(force_and_energy, 1e-3, True, [0, -5, -5], [10, 5, 5]), **FMA,
                        count=21, x=[10, -5, -2.0000001744], source=baseline("ampl_fma", 2)),
    "fma5": Case(exact(force_and_energy_plus_textbook), **FMA_5, source=baseline("ampl_fma", 1),
                 count=23, x=[0.28659776669, 2.9240395179, 0.097662035104, 0.88371154279, 2.8159618198]),
    "column": Case(exact(reliable_column(product_rule([3] * 3))), **COLUMN,
                   count=15, x=[8.1145480035, 25], source=baseline("scbdo_short_column", 0)),
    "column_sparse": Case(exact(reliable_column(sparse_rule(3))), **COLUMN,
                          count=15, x=[8.1146649314, 25], source=baseline("scbdo_short_column", 4)),
    "safe_beam": Case(exact(reliable_beam(product_rule([3] * 4))), **SAFE_BEAM,
                      count=11, x=[2.4459894481, 3.8921865242], source=baseline("scbdo_cantilever", 0)),
    "portal_frame": Case(nearest_failure(exact(portal_frame_margin)), [1] * 6, [(-10, 10)] * 6, NO_CHECK,
                         nonlinear=[ZERO], report=distance, count_only=True,
                         count=11, x=[2.3481657370], source=baseline("portal_frame", 0)),
    # A later release, NPSOL 6.2. The record has 21 evaluations, to which the gradient check adds one.
    "lens": Case(exact(lens), [1, 1], [(0, 1e6), (-1e6, 1e6)],
                 ["Feasibility Tolerance = 1e-8", "Optimality Tolerance = 1e-12", "Minor Iteration Limit = 1000"],
                 nonlinear=[(-1e6, 4), (-1e6, 5)], count_only=True, sure=False, count=22, x=[3.634871e-11, -1],
                 source="github.com/hgonzale/optwrapper, commit 326e7b2, fort.9 and example.py"),

    # ---- Sums of squares ----
    "rosen9_nlssol": Case(exact(rosenbrock_residuals), **ROSEN, options=dakota_options(1e-4, limit=50), residuals=2,
                          count=52, x=[0.99903033780, 0.99804857586], source=baseline("rosenbrock", 9)),
    "rosen10_nlssol": Case(no_derivatives(rosenbrock_residuals), **ROSEN, options=dakota_options(1e-4, 1e-5, 50),
                           residuals=2, count=130, x=[1, 0.99995626394], source=baseline("rosenbrock", 10)),
    "fit6": Case(exact(textbook), **TEXT_FIT, options=dakota_options(1e-8, limit=50), count_only=True,
                 count=4, x=[0.53351451416, 0.51648548584], source=baseline("textbook_nips", 6)),
    "fit6_defaults": Case(exact(textbook), **TEXT_FIT, options=DEFAULTS, count_only=True,
                          count=5, x=[0.53351451416, 0.51648548584], source=baseline("textbook_nips", 6, OLD)),
    "fit12": Case(**TEXT_3, options=dakota_options(1e-8, limit=50),
                  count=1, x=[0.5, 0.05, 0.5], source=baseline("textbook_nips", 12)),
    # J'J is singular here and rounding decides the path: an earlier baseline of the same input has 6 points.
    "fit13": Case(**TEXT_DATA, options=dakota_options(1e-8, limit=50), sure=False,
                  count=4, x=[0.5, 0.5], source=baseline("textbook_nips", 13)),
    "fit16": Case(**TEXT_FIT_AUTO, options=dakota_options(1e-6),
                  count=7, x=[0.51956813564, 0.50969016871], source=baseline("scaling", 16)),
    "fit17": Case(**TEXT_FIT_FORWARD, options=dakota_options(1e-6),
                  count=4, x=[0.53351451397, 0.51648548603], source=baseline("scaling", 17)),
    "fit17_defaults": Case(**TEXT_FIT_FORWARD, options=DEFAULTS, sure=False,
                           count=94, x=[0.53351424779, 0.51648575221], source=baseline("scaling", 17, OLD)),
}


@dataclass
class Series:
    """A reliability analysis: one run for each level, each starting from the end of the last.

    The count is the total of all the runs. In place of x stands one number for each run: its distance |u|
    from the origin if the levels are those of the margin, its margin if the levels are radii.
    Most of these runs end with steps at the level of rounding, so a total can move by a few between machines.
    """
    margin: tuple
    start: list
    levels: list
    levels_are_radii: bool
    count: int
    x: list
    source: str
    count_only: bool = True
    sure: bool = True


def radii(probabilities):
    return [-NormalDist().inv_cdf(probability) for probability in probabilities]


RATIO = composed(differenced(ratio, 1e-4, True), exact(correlated_pair))
RATIO_START = [-0.8451950412520428, 1.292154327225722]     # where the pair is (0.6, 1.4)
SLENDER_COLUMN = exact(lambda u: column_margin(5, 15, u))

RATIO_LEVELS = [0.4, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 1.0, 1.05, 1.15, 1.2, 1.25, 1.3, 1.35, 1.4, 1.5,
    1.55, 1.6, 1.65, 1.7, 1.75]
RATIO_DISTANCES = [1.668340402, 1.2620507942, 1.0885143628, 0.93008801339, 0.78434989944, 0.64941748143, 0.52379840558,
    0.40628960782, 0.29590705956, 0.1918356248, 6.7176491703e-12, 0.088834907167, 0.25447217462, 0.33196278078,
    0.40628960782, 0.47770089473, 0.5464167638, 0.61263331274, 0.7382523886, 0.7979546035, 0.85576118635, 0.91178881995,
    0.96614373461, 1.0189229206]
RATIO_PROBABILITIES = [0.047624085968, 0.10346525476, 0.13818404972, 0.17616275822, 0.21641741368, 0.25803428383,
    0.30020938126, 0.34226491011, 0.38365052981, 0.42393548231, 0.50000004094, 0.53539344223, 0.60043460095,
    0.63004131818, 0.65773508977, 0.68356844621, 0.70761025526, 0.72994058685, 0.76981945354, 0.78755158265,
    0.80393505578, 0.81906005155, 0.83301386856, 0.84588021936]
RATIO_MARGINS = [0.40000000001, 0.50000000001, 0.55, 0.6, 0.65, 0.70000000002, 0.75000000002, 0.79999999998,
    0.84999999999, 0.89999999999, 1.0000000564, 1.0499999999, 1.15, 1.1999999998, 1.2499999998, 1.2999999998,
    1.3499999999, 1.3999999999, 1.5, 1.5499999999, 1.5999999998, 1.6499999999, 1.6999999999, 1.7499999999]
RATIO_RADII = [1.6683404033, 1.2620507942, 1.0885143628, 0.93008801345, 0.78434989948, 0.6494174815, 0.52379840557,
    0.40628960784, 0.29590705955, 0.19183562477, 6.537914e-11, -0.088834907192, -0.25447217467, -0.33196278074,
    -0.40628960778, -0.4777008947, -0.54641676376, -0.61263331265, -0.73825238871, -0.79795460361, -0.85576142213,
    -0.91178881995, -0.96614373463, -1.0189229205]
RATIO_RADII_MARGINS = [0.39999999971, 0.49999999999, 0.55000000001, 0.59999999998, 0.64999999999, 0.69999999997, 0.75,
    0.79999999999, 0.85, 0.90000000001, 0.9999986718, 1.05, 1.15, 1.2, 1.25, 1.3, 1.35, 1.3999999999, 1.5000000001,
    1.5500000001, 1.6000002072, 1.65, 1.7, 1.7499999999]
COLUMN_LEVELS = [-9.0, -8.75, -8.5, -8.0, -7.75, -7.5, -7.25, -7.0, -6.5, -6.0, -5.5, -5.0, -4.5, -4.0, -3.5, -3.0,
    -2.5, -2.0, -1.9, -1.8, -1.7, -1.6, -1.5, -1.4, -1.3, -1.2, -1.1, -1.0, -0.9, -0.8, -0.7, -0.6, -0.5, -0.4, -0.3,
    -0.2, -0.1, 0.0, 0.05, 0.1, 0.15, 0.2, 0.25]
COLUMN_DISTANCES = [3.8955155678, 3.8025539121, 3.7073938062, 3.5100386863, 3.4076026741, 3.3024844219, 3.1945379632,
    3.0836050743, 2.8520771707, 2.6063308047, 2.3444847232, 2.0642587376, 1.7628533878, 1.4367812689, 1.081625321,
    0.69168397147, 0.25943659243, 0.22528243482, 0.32967532806, 0.43684955114, 0.54695196768, 0.66014048512,
    0.77658502463, 0.89646855998, 1.0199882177, 1.1473564236, 1.2788020701, 1.4145716612, 1.5549303718, 1.7001629212,
    1.850574118, 2.0064888662, 2.1682513405, 2.3362229214, 2.5107783448, 2.6922993549, 2.8811649887, 3.0777374961,
    3.1790177823, 3.2823429132, 3.3877438033, 3.4952455787, 3.6048664618]
COLUMN_PROBABILITIES = [4.899503e-05, 7.160604e-05, 0.00010470159, 0.00022402075, 0.00032768124, 0.00047916205,
    0.00070027432, 0.00102254439, 0.00217172772, 0.00457590129, 0.00952669549, 0.01949659542, 0.03896260999,
    0.07539007682, 0.13970952367, 0.24456790666, 0.3976491989, 0.58912021904, 0.62917735108, 0.66888976969,
    0.70779413419, 0.74541815983, 0.78129818021, 0.81499871764, 0.84613297566, 0.87438282836, 0.89951661758,
    0.92140293867, 0.94001867348, 0.95544985771, 0.96788457698, 0.97759794226, 0.98493021575, 0.99026018686,
    0.99397673448, 0.99645193902, 0.9980189591, 0.9989571072, 0.99926112487, 0.99948525836, 0.99964764972,
    0.99976318712, 0.99984384326]
COLUMN_MARGINS = [-9.0000000514, -8.7500000392, -8.5000000013, -8.0000000035, -7.7499999921, -7.5000000059,
    -7.2499999983, -6.999999997, -6.5000000026, -6.0000000028, -5.5000000029, -5.0000000032, -4.5000000035,
    -4.0000000036, -3.5000000036, -3.0000000032, -2.5000000021, -1.9999999981, -1.9, -1.8, -1.7, -1.6, -1.5,
    -1.4000000001, -1.3, -1.2000000001, -1.1000000001, -1.0000000002, -0.90000000003, -0.80000000002, -0.69999999998,
    -0.60000000007, -0.50000000005, -0.40000000002, -0.29999999989, -0.20000000016, -0.099999999738, 3.4353259126e-10,
    0.049999999198, 0.099999999427, 0.14999999918, 0.19999999905, 0.24999999785]

CASES.update({
    "ratio_levels": Series(RATIO, RATIO_START, RATIO_LEVELS, False,
                           count=111, x=RATIO_DISTANCES, source=baseline("logratio", 5)),
    "ratio_chances": Series(RATIO, RATIO_START, radii(RATIO_PROBABILITIES), True,
                            count=53, x=RATIO_MARGINS, source=baseline("logratio", 11)),
    "ratio_radii": Series(RATIO, RATIO_START, RATIO_RADII, True, count_only=False,
                          count=151, x=RATIO_RADII_MARGINS, source=baseline("logratio", 17)),
    "column_levels": Series(SLENDER_COLUMN, [1] * 3, COLUMN_LEVELS, False,
                            count=347, x=COLUMN_DISTANCES, source=baseline("short_column", 5)),
    "column_chances": Series(SLENDER_COLUMN, [1] * 3, radii(COLUMN_PROBABILITIES), True,
                             count=294, x=COLUMN_MARGINS, source=baseline("short_column", 11)),
})


# Part 3. Driver

class Posed:
    """A case in the solver's variables. It keeps the distinct points at which it has been evaluated."""

    def __init__(self, case):
        self.case = case
        self.n = len(case.start)
        self.scale = np.ones(self.n) * case.scale
        self.offset = np.ones(self.n) * case.offset
        self.start = (case.start - self.offset) / self.scale
        rows = np.array([row for row, _, _ in case.linear], float).reshape(-1, self.n)
        self.matrix = rows * self.scale
        limits = list((np.array(case.bounds) - self.offset[:, None]) / self.scale[:, None])
        limits += [np.array(pair) - shift for (_, *pair), shift in zip(case.linear, rows @ self.offset)]
        self.lower, self.upper = np.array(limits + list(case.nonlinear), float).T.copy()
        self.has_jacobian = case.functions[1] is not None
        self.points = {}

    def original(self, x):
        return self.offset + self.scale * x

    def values(self, x):
        self.points[tuple(x)] = None
        return self.case.functions[0](self.original(x))

    def jacobian(self, x):
        return self.case.functions[1](self.original(x)) * self.scale


def solve_with_nag(posed, options):
    """Return the final x and IFAIL."""
    n, m = posed.n, posed.case.residuals
    nclin, ncnln = len(posed.matrix), len(posed.case.nonlinear)
    first_constraint = max(m, 1)

    def confun(mode, ncnln, n, ldcj, needc, x, c, cjac, nstate, iuser, user):
        c[:ncnln] = posed.values(x)[first_constraint:]
        if posed.has_jacobian:
            cjac[:] = posed.jacobian(x)[first_constraint:]

    def objective(mode, n, x, gradient, nstate, iuser, user):
        if posed.has_jacobian:
            gradient[:] = posed.jacobian(x)[0]
        return mode, float(posed.values(x)[0])

    def residuals(mode, m, n, ldfj, x, f, fjac, nstate, iuser, user):
        f[:] = posed.values(x)[:m]
        if posed.has_jacobian:
            fjac[:] = posed.jacobian(x)[:m]

    set_option = nag_e04.e04urf if m else nag_e04.e04uef
    for option in ["Nolist", "Defaults", "Nolist", "Major Print Level = 0", *options]:
        set_option(option)

    total, lda, ldcj = n + nclin + ncnln, max(1, nclin), max(1, ncnln)
    x, istate, clamda, r = posed.start.copy(), np.zeros(total, int), np.zeros(total), np.zeros((n, n))
    c, cjac = np.zeros(ldcj), np.zeros((ldcj, n))
    iwork, work = np.zeros(3 * total, int), np.zeros(2 * n * n + (40 + 3 * n) * total + m * (n + 3))
    constraints = (posed.matrix if nclin else None, posed.lower, posed.upper, confun if ncnln else nag_e04.e04udm)
    last = (r, x, iwork, len(iwork), work, len(work), None, None, 1)
    if m:
        result = nag_e04.e04upf(m, n, nclin, ncnln, lda, ldcj, m, n, *constraints, residuals,
                                istate, c, cjac, np.zeros(m), np.zeros((m, n)), clamda, *last)
    else:
        result = nag_e04.e04ucf(n, nclin, ncnln, lda, ldcj, n, *constraints, objective,
                                istate, c, cjac, clamda, np.zeros(n), *last)
    return x, result.ifail


def run_case(case, extra_options, solver):
    posed = Posed(case)
    x, ifail = solver(posed, [*case.options, *extra_options])
    return len(posed.points), posed.original(x), ifail


def next_start(series, u, level, last_level):
    """Dakota's guess at the next solution: along the gradient of the margin, or along the radius."""
    if not series.levels_are_radii:
        gradient = series.margin[1](u).ravel()
        return u + (level - last_level) * gradient / (gradient @ gradient)
    if abs(level) <= 1e-10:
        return series.start
    return u * level / np.copysign(np.linalg.norm(u), last_level)


def run_series(series, extra_options, solver):
    total, results, worst, u = 0, [], 0, series.start
    for k, level in enumerate(series.levels):
        start = next_start(series, u, level, series.levels[k - 1]) if k else u
        functions = (worst_on_sphere if series.levels_are_radii else nearest_failure)(series.margin, level)
        case = Case(functions, start, [(-10, 10)] * len(u), NO_CHECK, 0, [], series.source, nonlinear=[ZERO])
        count, u, ifail = run_case(case, extra_options, solver)
        total, worst = total + count, max(worst, ifail)
        results.append(np.ravel(series.margin[0](u))[0] if series.levels_are_radii else np.linalg.norm(u))
    return total, np.array(results), worst


def run(name, extra_options=(), solver=solve_with_nag):
    """Solve a case; return the number of distinct points, the final x (or what was recorded of it) and IFAIL."""
    case = CASES[name]
    if isinstance(case, Series):
        return run_series(case, extra_options, solver)
    count, x, ifail = run_case(case, extra_options, solver)
    return count, np.array(case.report(x)) if case.report else x, ifail


def error(name, x):
    return np.abs(x - CASES[name].x).max()


def matches(name, count, x):
    return count == CASES[name].count and error(name, x) <= 1e-9

"""As SciPy's `method`, minimize must return an OptimizeResult; differential_evolution and brute test
the type.
Source: scipy.optimize.minimize, "Custom minimizers": "The method shall return an OptimizeResult
object"."""

import functools
import sys

from scipy import optimize

import nag_e04


def bowl(x):
    return (x[0] - 1) ** 2 + (x[1] + 0.5) ** 2


local, box, failures = functools.partial(optimize.minimize, method=nag_e04.minimize), [(-2, 2)] * 2, []
for name, call in {
    "differential_evolution": lambda: optimize.differential_evolution(
        bowl, box, maxiter=3, rng=0, polish=local
    ),
    "brute": lambda: optimize.brute(bowl, box, Ns=4, finish=local),
}.items():
    try:
        call()
    except Exception as error:
        failures.append(f"{name}: {error!r}")
print("; ".join(failures) or "both accept the result")
sys.exit(bool(failures))

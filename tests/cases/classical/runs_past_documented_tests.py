"""The run stops at the first iterate at which the step, the next step and the gradient pass tests (2a)
and (2b).
Source: manual/e04upf.txt, Optimality Tolerance."""

import sys

from calls import solve

fun, grad = lambda x: (x[0] - 1000) ** 4, lambda x: 4 * (x - 1000) ** 3
tol, root = "Optimality Tolerance = 1e-6", 1e-3
last = solve([1003], fun, grad, [tol])[0].iter
path = [solve([1003], fun, grad, [tol, f"Iteration Limit = {k}"])[1] for k in range(last + 1)]
passed = [
    k
    for k in range(1, last)
    if max(abs(path[k] - path[k - 1]), abs(path[k + 1] - path[k])) <= root * (1 + path[k])
    and abs(grad(path[k])) <= root * (1 + max(1 + fun(path[k]), abs(grad(path[k]))))
]
print(f"stopped at iteration {last}; the documented tests already held at {passed}")
sys.exit(0 if not passed else 1)

"""A direction of negative curvature within a polyhedral cone.

The least of p'Hp over the cone's unit vectors lies inside one of its faces, and is there an eigenvector of H
reduced to that face. So the faces are searched, depth first. Below a face on which H is semidefinite there
is nothing to find. The problem is NP-hard, so the search has a budget.
"""

import numpy as np

from nag_e04.jit import Matrix, Vector

_NOISE = 1e-9
_MOST_FACES, _MOST_WORK = 1024, 10**9
"""A face costs about the cube of the cone's dimension."""


def negative_curvature(h: Matrix, equalities: Matrix, inequalities: Matrix) -> Vector | None:
    """A unit vector p with p'Hp < 0, `equalities` p = 0 and `inequalities` p >= 0, if one is found."""
    span, flat = _null_space(_unit_rows(equalities)), _NOISE * abs(h).max()
    h, walls = span.T @ h @ span, _unit_rows(inequalities) @ span
    waiting, seen = [frozenset[int]()], set[frozenset[int]]()
    for _ in range(min(_MOST_FACES, 1 + _MOST_WORK // max(len(h), 1) ** 3)):
        if not waiting:
            break
        face = waiting.pop()
        z = _null_space(walls[sorted(face)])
        curvatures, vectors = np.linalg.eigh(z.T @ h @ z)
        if curvatures.min(initial=0.0) >= -flat:
            continue
        p = z @ vectors[:, 0]
        p *= np.copysign(1.0, (walls @ p).sum())
        rates = walls @ p
        if rates.min(initial=0.0) >= -_NOISE:
            return np.asarray(span @ p, np.float64)
        # The wall that p crosses most steeply is tried first.
        smaller = [face | {wall} for wall in np.argsort(-rates).tolist() if wall not in face]
        waiting += [each for each in smaller if each not in seen]
        seen.update(smaller)
    return None


def _unit_rows(rows: Matrix) -> Matrix:
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    return np.asarray(rows / np.where(lengths > 0.0, lengths, 1.0), np.float64)


def _null_space(rows: Matrix) -> Matrix:
    """An orthonormal basis, for rows that are at most 1 long."""
    if not rows.size:
        return np.eye(rows.shape[1])
    _, sizes, vt = np.linalg.svd(rows)
    return np.asarray(vt[np.count_nonzero(sizes > _NOISE) :].T, np.float64)

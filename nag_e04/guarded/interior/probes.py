"""Two questions about H that the factors can answer cheaply: is it convex, and is the optimum unique?"""

import math

from nag_e04.guarded.interior.kkt import Model, System, multiply
from nag_e04.guarded.interior.state import Face
from nag_e04.guarded.ldl.numeric import factorize, solve
from nag_e04.jit import entry, kernel
from nag_e04.linalg.vectors import fill, largest
from nag_e04.sqopt.problem import State

_GOLDEN_RATIO = 0.6180339887498949
_LEVEL = 1e-11
"""A product with a direction of length 1 that is smaller than this is zero."""


@entry
def is_definite_with(model: Model, system: System, share: float) -> bool:
    """Whether H is positive definite, where it has entries, once this share of its diagonal is added."""
    n, matrix, dominant = len(model.cost), model.matrix, True
    fill(system.least, math.inf)
    for j in range(n):
        if model.lower[j] < model.upper[j]:
            beside = 0.0
            for k in range(matrix.start[j], matrix.start[j + 1]):
                i = matrix.indices[k]
                if i < n and model.lower[i] < model.upper[i] and matrix.value[k] != 0.0:
                    if not (model.curvature[i] > 0.0 and model.curvature[j] > 0.0):
                        return False
                    beside += abs(matrix.value[k]) / math.sqrt(model.curvature[i])
            if model.curvature[j] < 0.0:
                return False
            if beside > 0.0:
                system.least[j] = 1e-3 * share * model.curvature[j]
                dominant = dominant and beside <= (1.0 + share) * math.sqrt(model.curvature[j])
    if dominant:
        return True
    for j in range(len(system.least)):
        system.shifted[j] = (1.0 + share) * model.curvature[j] + system.least[j]
    return factorize(system.factors, system.shifted, system.least) == 0


@kernel
def has_level_move(model: Model, system: System, face: Face) -> bool:
    """Whether the free variables of a polished optimum can move at no cost, given the polish's factors.

    Inverse iteration with the shifted factors keeps the part of a vector that H and the held rows ignore.
    """
    n, move, product = len(model.cost), system.solution, system.residual
    for j in range(len(move)):
        move[j] = (j + 1.0) * _GOLDEN_RATIO * (j + 3.0) % 1.0 - 0.4
    for step in range(4):
        for j in range(len(move)):
            system.right[j] = move[j] * system.least[j] if j < n and system.least[j] < math.inf else 0.0
        solve(system.factors, system.right, move)
        length = largest(move[:n])
        if not length > (1e-4 if step == 0 else 0.1):
            return False
        for j in range(len(move)):
            move[j] = move[j] / length if j < n else 0.0
    multiply(model.matrix, model.curvature, move, product)
    for j in range(len(move)):
        if (j < n or system.least[j] < math.inf) and abs(product[j]) > _LEVEL:
            return False
        move[j] = move[j] if j < n else product[j]
    return _has_room(model, system, face, 1.0) or _has_room(model, system, face, -1.0)


@kernel
def _has_room(model: Model, system: System, face: Face, sign: float) -> bool:
    for j in range(len(face.value)):
        rate = sign * system.solution[j]
        if face.states[j] == State.SUPERBASIC and abs(rate) > 1e3 * _LEVEL:
            room = model.upper[j] - face.value[j] if rate > 0.0 else face.value[j] - model.lower[j]
            if room <= 10.0 * face.primal_room[j]:
                return False
    return True

An exponential times a quadratic
2       : N
-1 1    : X

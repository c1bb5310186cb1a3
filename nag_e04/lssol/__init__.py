"""The dense active-set method for least-squares, quadratic and linear problems. Internal."""

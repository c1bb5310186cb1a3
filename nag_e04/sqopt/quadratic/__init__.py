"""The reduced-gradient method: phase 2 of a quadratic problem."""

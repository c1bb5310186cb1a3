"""The primal simplex method: phase 1 of every problem, and phase 2 of a linear one."""

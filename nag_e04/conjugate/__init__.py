"""The preconditioned conjugate-gradient method of E04DGF: see docs/unconstrained.md."""

"""Benchmarks and long sweeps. Run one from the checkout with ``python -m tools.NAME``."""

"""One module a workload of ``python -m tools.benchmark``."""

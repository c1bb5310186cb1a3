"""The test of convexity has moved."""

from nag_e04.guarded.convexity import is_indefinite

__all__ = ["is_indefinite"]

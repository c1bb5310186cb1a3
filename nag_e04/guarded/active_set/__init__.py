"""The guarded primal simplex and reduced-gradient method. Internal; see docs/guarded.md.

It takes the problems, starts and observers of `nag_e04.sqopt`, whose steps it calls from loops of its own.
"""

from nag_e04.guarded.active_set.driver import DEFAULTS, solve
from nag_e04.guarded.active_set.start import start_near

__all__ = ["DEFAULTS", "solve", "start_near"]

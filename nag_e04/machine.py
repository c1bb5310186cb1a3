"""Constants of IEEE double precision."""

import math

EPS = 2.0**-53
"""Machine precision as X02AJF defines it: the unit roundoff, half of Python's float epsilon."""

ROOT_EPS = math.sqrt(EPS)

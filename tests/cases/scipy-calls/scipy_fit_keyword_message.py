"""SciPy's least_squares keywords must work, or be refused by their own name as not supported.
They must not be respelt as NAG options with an unrelated suggestion, such as 'List' for loss="soft_l1"."""

import sys
import warnings

import nag_e04

warnings.simplefilter("ignore")
misleading = []
for name, value in {"loss": "soft_l1", "x_scale": "jac", "method": "trf"}.items():
    try:
        nag_e04.least_squares(lambda p: p - [1, 2], [0, 0], **{name: value})
    except (TypeError, ValueError) as error:
        if name not in str(error) or "nearest keyword" in str(error):
            misleading.append(str(error))
print(" | ".join(misleading) or "all accepted, or refused by name")
sys.exit(bool(misleading))

"""An active bound with a zero multiplier gives IFAIL 1 ("or there is a small multiplier"), whatever the
rank.
Source: E04NCF document, section 6 (docs/dense.md admits the departure; section 3 can be read the other
way)."""

import sys

from calls import e04ncf

ifail, _, _, _, istate, _ = e04ncf("LS1", [0, 0], [3, 3], a=[[1, 0], [0, 1]], b=[0, 1])
print(f"ISTATE {istate} with a zero multiplier: IFAIL {ifail}")
sys.exit(istate[0] == 1 and ifail != 1)

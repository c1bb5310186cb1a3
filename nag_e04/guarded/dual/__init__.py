"""A dual active-set method for strictly convex problems, after Goldfarb and Idnani (1983). Internal.

The Python-style functions try it first, since it usually needs about half of the primal method's
iterations. It gives only one verdict, an optimum that the judge has confirmed, and leaves the rest to
`guarded.dense`. It needs no scaled copy: its arithmetic is the same in all units that differ by powers of
two, and it measures distances in those that give H a unit diagonal.
"""

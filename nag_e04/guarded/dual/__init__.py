"""A dual active-set method for strictly convex problems, after Goldfarb and Idnani (1983). Internal.

The Python-style functions try it first, since it usually needs about half of the classical method's
iterations. It gives only one verdict, a checked optimum; anything else is left to the classical method.
"""

"""The sparse factorization K = L D L' of a symmetric quasidefinite matrix, in an order fixed beforehand."""

"""MPS files: one parser behind ``read_mps`` and E04MZF; and ``write_mps``, which is in ``writer``.

The parser works on whole columns of the file at once, with NumPy, and never loops over lines:

    tokens    where each word of each line lies
    sections  which lines belong to ROWS, COLUMNS, ...
    fields    the six fields of each data line, by column (fixed format) or by count (free format)
    words     comparing and looking up fields without making strings of them
    numbers   values, as Fortran reads them
    matrix    the ROWS, COLUMNS and Hessian sections
    limits    the RHS, RANGES and BOUNDS sections
    parser    all of these in order; ``reader`` and ``routines.e04mzf`` shape its result
"""

from nag_e04.mps.reader import read_mps
from nag_e04.mps.writer import write_mps
from nag_e04.sparse_problem import SparseMatrix, SparseProblem

__all__ = ["SparseMatrix", "SparseProblem", "read_mps", "write_mps"]

"""The NAG-named entry points: check arguments, carve the workspace, drive a solver, set IFAIL."""

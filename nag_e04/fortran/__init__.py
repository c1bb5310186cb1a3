"""The library that Fortran and C programs link against. Internal: use ``nag-e04 link-flags``.

`signatures` describes every routine once. From that, `glue` writes the C entry points and the
nag_library module, and `build` compiles them. At run time an entry point checks the width of its
integers, starts Python and calls `bridge`. There `call` converts the arguments, unless `repeats` can
serve the call as it did the last; `program_units` does all I/O on the program's own units.

`sources` and `advice` serve ``nag-e04 check``.
"""

"""The library that Fortran programs link against. Internal: use ``nag-e04 link-flags``.

`signatures` describes every routine once. From that, `glue` writes the C entry points and the
nag_library module, and `build` compiles them. At run time an entry point starts Python and calls
`bridge`, which converts the arguments; `program_units` does all I/O on the program's own units.
"""

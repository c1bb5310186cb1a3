"""The example programs of the routines, as each Mark wrote them. Internal: use ``nag-e04 example``."""

HOMES = {
    "nag_e04.examples.lssol": "e04ncf e04nca e04ndf e04nda",
    "nag_e04.examples.npsol": "e04upf e04unf e04usf e04usa e04uqf e04uqa e04ucf e04uca e04udf e04uda",
    "nag_e04.examples.sqopt": "e04mzf e04nkf e04nka e04nlf e04nla e04nqf e04nrf",
}
"""Each of these modules has a dictionary EXAMPLES, from the names here to `harness.Example`."""

NAMES = {name: module for module, names in HOMES.items() for name in names.split()}

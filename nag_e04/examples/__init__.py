"""The example programs of the routines, as each Mark wrote them. Internal: use ``nag-e04 example``."""

HOMES = {
    "nag_e04.examples.lssol": "e04ncf e04nca e04ndf e04nda",
    "nag_e04.examples.npsol": "e04upf e04unf e04usf e04usa e04uqf e04uqa e04ucf e04uca e04udf e04uda "
    "e04uff e04ufa",
    "nag_e04.examples.sqopt": "e04mzf e04nkf e04nka e04nlf e04nla e04nqf e04nrf",
    "nag_e04.examples.qpopt": "e04mff e04mfa e04mgf e04mga e04nff e04nfa e04ngf e04nga",
    "nag_e04.examples.unconstrained": "e04dgf e04dga e04djf e04dja e04ccf e04cca e04cbf",
    "nag_e04.examples.easy": "e04jaf e04jyf e04kaf e04kyf e04kcf e04kzf "
    "e04fdf e04fyf e04gcf e04gyf e04gef e04gzf e04ycf",
    "nag_e04.examples.derivatives": "e04xaf e04xaa e04hcf e04yaf e04zcf",
}
"""Each of these modules has a dictionary EXAMPLES, from the names here to `harness.Example`."""

NAMES = {name: module for module, names in HOMES.items() for name in names.split()}

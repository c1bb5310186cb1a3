"""The example programs against NAG's published results, as far as those can be matched."""

import re

import pytest

from nag_e04.examples import HOMES
from nag_e04.examples.harness import example_listing, run_example
from tools.conformance import mark_of, our_listing

OURS = [
    name
    for module in ("unconstrained", "easy", "derivatives")
    for name in HOMES[f"nag_e04.examples.{module}"].split()
]


def both(shared, file):
    """Our lines and NAG's. Some copies have lost the first blank, or blanks at the ends of lines."""
    path = shared / "listings" / file
    texts = our_listing(file[:6], path, mark_of(path)), path.read_text()
    return [
        text.split("\n") if "aix" in file else [line.rstrip() for line in text.strip().split("\n")]
        for text in texts
    ]


@pytest.mark.parametrize("name", OURS)
def test_every_program_succeeds_on_its_packaged_data(name, capsys):
    assert run_example(name) == (0, [])
    assert capsys.readouterr().out.startswith(f" {name.upper()} Example Program Results\n")


@pytest.mark.parametrize(
    "file",
    [
        "e04fdf/mark17-aix.r",
        "e04fyf/mark30.2.r",
        "e04ycf/mark17-aix.r",
        "e04hcf/mark26.2.r",
        "e04yaf/mark17-aix.r",
    ],
)
def test_every_line_is_the_same(shared, file):
    ours, theirs = both(shared, file)
    assert ours == theirs


@pytest.mark.parametrize(
    "file", ["e04jyf/mark26.2.r", "e04kyf/mark26.2.r", "e04kzf/mark26.2.r", "e04kcf/mark17-aix.r"]
)
def test_bounds_but_for_nags_doubt_and_the_noise_in_the_gradient(shared, file):
    def kept(lines):
        text = "\n".join(line for line in lines if line.strip() and not re.match(r" \*\*| Error exit", line))
        return re.sub(r" +-?0?\.\d{4}([DE]-(0[5-9]|1\d)|(?<=0000)[DE]\+00)", " noise", text)

    assert len(set(map(kept, both(shared, file)))) == 1


def test_nelder_mead_to_the_accuracy_of_its_test(shared):
    ours, theirs = both(shared, "e04cbf/mark30.2.r")
    assert ours[:-1] == theirs[:-1] and ours[-1][:25] == theirs[-1][:25]
    assert float(ours[-1][25:]) == pytest.approx(float(theirs[-1][25:]), abs=2.5e-4)


@pytest.mark.parametrize(
    "file",
    "e04dgf/mark17-aix e04dgf/mark26.2-trunc e04dga/mark26.2 e04djf/mark25 e04djf/mark26.2 e04dja/mark30.3 "
    "e04xaa/mark25 e04xaa/mark26.2".split(),
)
def test_the_same_but_for_rounding(shared, file):
    """NAG's own builds differ in these: F near 0, the cheap check's last figure, and the last Hessian."""
    ours, theirs = both(shared, f"{file}.r")
    assert len(ours) == len(theirs) or "trunc" in file
    for number, (line, expected) in enumerate(
        zip(ours, theirs[: -1 if "trunc" in file else None], strict=False)
    ):
        if line != expected:
            noise = 0.03 if "xaa" in file and number >= len(ours) - 4 else 1e-15
            for word, other in zip(line.split(), expected.split(), strict=True):
                assert word == other or real(word) == pytest.approx(real(other), rel=2e-8, abs=noise)


def real(word):
    return float(word.replace("D", "E"))


@pytest.mark.parametrize("name", ["e04gcf", "e04gef", "e04gyf", "e04gzf"])
def test_the_fits_with_a_jacobian_end_where_the_others_do(name):
    assert example_listing(name).split("\n")[1:] == example_listing("e04fdf").split("\n")[1:]


def test_a_program_without_data_refuses_a_deck(tmp_path):
    with pytest.raises(ValueError, match="reads no data"):
        run_example("e04cbf", tmp_path / "any.d")

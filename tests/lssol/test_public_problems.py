"""E04NCF against certified answers. `python -m tools.maros_dense` runs the larger problems too."""

import csv

from tools import maros_dense, nist_linear


def test_nist_linear_regressions_are_as_accurate_as_with_lapack(shared):
    table = [nist_linear.digits(path) for path in (shared / "problems/nist/linear").glob("*.dat")]
    assert len(table) == 11
    assert nist_linear.keeps_up(table)


def test_small_maros_meszaros_problems(shared, monkeypatch):
    monkeypatch.setenv("NAG_E04_JIT", "always")
    folder = shared / "problems/maros"
    rows = csv.DictReader((folder / "answers.tsv").read_text().splitlines(), delimiter="\t")
    small = [row for row in rows if max(int(row["rows"]), int(row["cols"])) <= 480]
    words = {
        r["name"]: maros_dense.outcome(folder / f"{r['name']}.QPS.gz", float(r["reference"]))[0]
        for r in small
    }
    assert words.pop("VALUES") == "failed"  # its Hessian is indefinite
    assert len(words) > 30
    assert set(words.values()) == {"solved"}

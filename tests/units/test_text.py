import bz2
import gzip
import lzma
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from units import UnitError
from units.errors import MAX_FILE_BYTES, MAX_LINE_LENGTH
from units.text import read_text

TEXT = "caf\u00e9\n 1 2\n"
FORMS = {
    **{
        name: TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "latin-1", "utf-16", "utf-16-be", "utf-32")
    },
    **{module.__name__: module.compress(TEXT.encode("utf-16")) for module in (gzip, bz2, lzma)},
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "ctrl-z": TEXT.encode() + b"\x1a\r\n",
    "no-break space": TEXT.replace(" ", "\xa0").encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_text(tmp_path, form):
    (tmp_path / "file").write_bytes(FORMS[form])
    assert read_text(tmp_path / "file") == TEXT


def test_one_latin_1_letter_does_not_spoil_a_utf_8_file(tmp_path):
    (tmp_path / "file").write_bytes(FORMS["utf-8-sig"] + FORMS["latin-1"])
    assert read_text(tmp_path / "file") == TEXT * 2


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (FORMS["gzip"][:-9], "damaged or cut short"),
        (FORMS["lzma"][:30], "damaged or cut short"),
        (FORMS["utf-16"][:-1], "line 2: the UTF-16 text is damaged"),
        (b"a long first line\n\0\0\0", "line 2: a NUL"),
        (b"\n" + b"x" * (MAX_LINE_LENGTH + 1), "line 2: the line is longer"),
    ],
    ids=["gzip", "xz", "utf-16", "binary", "long line"],
)
def test_a_damaged_file_is_refused(tmp_path, data, cause):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(UnitError, match=cause):
        read_text(tmp_path / "file")


@given(st.sampled_from(sorted(FORMS)), st.integers(0, 40), st.binary(max_size=30))
def test_any_bytes_give_text_or_a_unit_error(tmp_path, form, kept, tail):
    (tmp_path / "file").write_bytes(FORMS[form][:kept] + tail)
    try:
        assert "\r" not in read_text(tmp_path / "file")
    except UnitError as error:
        assert str(error).startswith(str(tmp_path))


CAPPED = """
import resource, units
resource.setrlimit(resource.RLIMIT_AS, (600 << 20, 600 << 20))
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
for statement in (
    lambda: units.open_unit(1, "bomb.gz"),
    lambda: units.open_unit(1, "/dev/zero"),
    lambda: (units.attach(1, open("/dev/zero")), units.read_record(1)),
    lambda: units.read_string("9999999999*0", "*", (float, 3)),
    lambda: units.read_string("/", "*", (float, 10**12)),
    lambda: units.format_records("(50000000(50000000('x')))", []),
):
    try:
        statement()
    except units.UnitError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")
def test_refusals_fit_under_a_cap_on_memory_and_time(tmp_path):
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(b"0\n" * 2**20) * (8 * MAX_FILE_BYTES // 2**21))
    output = subprocess.check_output([sys.executable, "-c", CAPPED], cwd=tmp_path, text=True)
    causes = ["256 MiB", "256 MiB", "longer than the limit", "repeat count", "beyond the limit", "steps"]
    assert all(cause in line for cause, line in zip(causes, output.splitlines(), strict=True))

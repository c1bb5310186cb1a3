import pytest

from nag_e04 import read_mps


@pytest.fixture
def read(tmp_path):
    """read_mps on a text, or on bytes."""

    def read_text(text, warn=False, **choices):
        path = tmp_path / "p.mps"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_mps(path, warn=warn, **choices)

    return read_text

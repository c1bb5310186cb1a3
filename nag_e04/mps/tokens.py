"""Cut a text into lines, and lines into tokens: runs of characters other than white space."""

from typing import NamedTuple

import numpy as np

from nag_e04.mps.faults import Fault, MpsFault
from nag_e04.mps.words import LONGEST_FIELD, WORD, Words, pack
from nag_e04.sparse_problem import Indices, Mask

MOST_LINES = 10_000_000
MOST_TOKENS = 50_000_000
_BLANK, _NEWLINE = ord(" "), ord("\n")


class Tokens(NamedTuple):
    """Positions in ``data``. Line i holds tokens ``first[i]`` to ``first[i] + number[i] - 1``."""

    data: bytes
    codec: str
    start: Indices
    end: Indices
    line_start: Indices  # one more entry than there are lines
    first: Indices
    number: Indices

    def line(self, line: int) -> str:
        text = self.data[self.line_start[line] : self.line_start[line + 1] - 1]
        return text.decode(self.codec, "replace").rstrip(" ")

    def characters_at(self, positions: Indices) -> np.typing.NDArray[np.uint8]:
        return np.frombuffer(self.data, dtype=np.uint8).take(positions)

    def begin_with(self, tokens: Indices, character: str) -> Mask:
        return np.asarray(self.characters_at(self.start.take(tokens)) == ord(character))

    def words(self, tokens: Indices, longest: int = LONGEST_FIELD) -> Words:
        start = self.start.take(tokens)
        return pack(self.data, start, np.minimum(self.end.take(tokens) - start, longest), self.codec)


def tokenize(text: str, *, strict: bool) -> Tokens:
    """Find the tokens. Under the strict rules only a blank separates them; otherwise any white space does."""
    if text.count("\n") > MOST_LINES:
        raise MpsFault(
            Fault.ILLEGAL_LINE, MOST_LINES, f"the file has more than {MOST_LINES} lines, the limit"
        )
    body, codec = _encode(text, strict)
    ending = b"" if body.endswith(b"\n") else b"\n"
    data = b"".join([b"\n", body, ending, b" " * (LONGEST_FIELD + WORD)])
    characters = np.frombuffer(data, dtype=np.uint8)
    is_newline = characters == _NEWLINE
    in_token = (characters != _BLANK) & ~is_newline if strict else characters > _BLANK
    is_edge = np.zeros(len(data), dtype=np.bool_)
    np.not_equal(in_token[1:], in_token[:-1], out=is_edge[1:])
    if np.count_nonzero(is_edge) > 2 * MOST_TOKENS:
        raise MpsFault(Fault.ILLEGAL_LINE, 0, f"the file has more than {MOST_TOKENS} fields, the limit")
    edges = np.flatnonzero(is_edge)
    start, end = edges[0::2].copy(), edges[1::2].copy()
    line_start = np.flatnonzero(is_newline) + 1
    first = np.searchsorted(start, line_start)
    return Tokens(data, codec, start, end, line_start, first[:-1], np.diff(first))


def _encode(text: str, strict: bool) -> tuple[bytes, str]:
    """Use one byte a character where that is possible, so that the fixed columns stay where they are."""
    if strict:
        return text.replace("\0", "?").encode("latin-1", "replace"), "latin-1"
    if "\t" in text:
        text = text.expandtabs()
    try:
        return text.encode("latin-1"), "latin-1"
    except UnicodeEncodeError:
        return text.encode("utf-8", "replace"), "utf-8"

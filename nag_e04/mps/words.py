"""Fields of a file as columns of 64-bit words, so that NumPy can compare thousands at a time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nag_e04.sparse_problem import Indices, Mask

WORD = 8
LONGEST_FIELD = 255
_KEEP_BYTES = np.array([(1 << 8 * count) - 1 for count in range(WORD + 1)], dtype=np.uint64)
_GOLDEN = 0x9E3779B97F4A7C15  # 2^64 over the golden ratio: Fibonacci hashing

Packed = NDArray[np.uint64]


class Words(NamedTuple):
    """A list of strings. Column i of ``packed`` holds string i, eight bytes a word, padded with zeros."""

    packed: Packed
    codec: str

    @property
    def size(self) -> int:
        return int(self.packed.shape[1])

    @property
    def blank(self) -> Mask:
        return np.asarray(self.packed[0] == 0)

    def take(self, items: Indices | Mask) -> "Words":
        chosen = np.flatnonzero(items) if items.dtype == np.bool_ else items
        return Words(self.packed.take(chosen, axis=1), self.codec)

    def characters(self) -> NDArray[np.uint8]:
        """The bytes, a row for each string."""
        return np.ascontiguousarray(self.packed.T, dtype="<u8").view(np.uint8)

    def as_bytes(self) -> NDArray[np.bytes_]:
        return self.characters().view(f"S{WORD * len(self.packed)}").ravel()

    def strings(self) -> list[str]:
        joined = b"\n".join(self.as_bytes().tolist())
        return joined.decode(self.codec, "replace").split("\n") if self.size else []

    def text(self, item: int) -> str:
        return self.take(np.array([item])).strings()[0]

    def upper(self) -> "Words":
        letters = self.characters()
        capitals = letters - 32 * ((letters >= ord("a")) & (letters <= ord("z"))).astype(np.uint8)
        return Words(capitals.view("<u8").T, self.codec)

    def index_in(self, choices: Sequence[str]) -> Indices:
        """The position of each string among ``choices``, or -1."""
        encoded = [choice.encode(self.codec, "replace") for choice in choices]
        depth = max(map(len, encoded)) // WORD + 1
        packed = np.array(encoded, dtype=f"S{WORD * depth}").view("<u8").reshape(-1, depth).T
        return find(self, Words(packed, self.codec))

    def differs_from_previous(self) -> Mask:
        changed = np.ones(self.size, dtype=np.bool_)
        changed[1:] = (self.packed[:, 1:] != self.packed[:, :-1]).any(axis=0)
        return changed

    def blanks_continued(self) -> "Words":
        """Replace each blank string by the last one before it that is not blank."""
        blank = self.blank
        if not blank.any():
            return self
        return self.take(np.maximum.accumulate(np.where(blank, 0, np.arange(self.size))))


def pack(data: bytes, start: Indices, length: Indices, codec: str) -> Words:
    """The strings ``data[start:start + length]``. The data must end in LONGEST_FIELD + 8 spare bytes."""
    word_at = np.ndarray(len(data) - WORD + 1, dtype="<u8", buffer=data, strides=(1,))
    longest = min(int(length.max(initial=1)), LONGEST_FIELD)
    packed = np.empty((max(1, -(-longest // WORD)), len(start)), dtype=np.uint64)
    for k, row in enumerate(packed):
        np.bitwise_and(word_at[start + WORD * k], _KEEP_BYTES.take(length - WORD * k, mode="clip"), out=row)
    return Words(packed, codec)


def find(wanted: Words, among: Words) -> Indices:
    """For each string wanted, the position of its first occurrence in ``among``, or -1.

    A hash table without chains: each slot keeps the first string that lands in it. The strings that lose
    their slot to a different one, and the questions still open, go on to a new table with another hash.
    Every round settles at least one string, and in practice nearly all.
    """
    depth = max(len(wanted.packed), len(among.packed))
    questions, keys = _deepened(wanted.packed, depth), _deepened(among.packed, depth)
    answer = np.full(wanted.size, -1, dtype=np.int64)
    open_questions, open_keys = np.arange(wanted.size), np.arange(among.size)
    for attempt in range(among.size):
        if not (len(open_questions) and len(open_keys)):
            break
        bits = len(open_keys).bit_length() + 2
        key_slots = _slots(keys, bits, attempt)
        table = np.zeros(1 << bits, dtype=np.int32)
        table[key_slots[::-1]] = np.arange(len(open_keys))[::-1]
        holder = table.take(key_slots if wanted is among else _slots(questions, bits, attempt))
        missed = np.flatnonzero((keys.take(holder, axis=1) != questions).any(axis=0))
        answer[open_questions] = open_keys.take(holder)
        lost = missed
        if wanted is not among:
            lost = np.flatnonzero((keys.take(table.take(key_slots), axis=1) != keys).any(axis=0))
        open_questions, questions = open_questions[missed], questions.take(missed, axis=1)
        open_keys, keys = open_keys[lost], keys.take(lost, axis=1)
        answer[open_questions] = -1
    return answer


def distinct(words: Words) -> tuple[Indices, Indices]:
    """Where each different string first occurs, and for every string which of those it is."""
    first = find(words, words)
    is_first = first == np.arange(words.size)
    return np.flatnonzero(is_first), (np.cumsum(is_first) - 1).take(first)


def _deepened(packed: Packed, depth: int) -> Packed:
    return packed if len(packed) == depth else np.pad(packed, ((0, depth - len(packed)), (0, 0)))


def _slots(packed: Packed, bits: int, attempt: int) -> Indices:
    multiplier = np.uint64(_GOLDEN * (2 * attempt + 1) % 2**64)
    mixed = np.zeros(packed.shape[1], dtype=np.uint64)
    for row in packed:
        mixed ^= row
        mixed ^= mixed >> np.uint64(29)
        mixed *= multiplier
    return (mixed >> np.uint64(64 - bits)).view(np.int64)

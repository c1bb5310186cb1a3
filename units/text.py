"""Open and decode a user's text file: the one place where its encoding and line ends matter."""

import codecs
import os
from io import BufferedIOBase, BufferedReader

from units.errors import MAX_FILE_BYTES, MAX_LINE_LENGTH, UnitError

FilePath = str | os.PathLike[str]

_CHUNK = 2**20
_STRAY_BYTES = {0xDC00 + byte: byte for byte in range(128, 256)}  # what is not UTF-8 is Latin-1
_BYTE_ORDER_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: FilePath) -> str:
    """Return a file's text, with every line end as a line feed.

    Unpacks gzip, bzip2 and xz; decodes UTF-8, UTF-16, UTF-32 and Latin-1; drops byte-order
    marks and a trailing Ctrl-Z. Raises UnitError for a file that is unreadable, binary or
    beyond the limits.
    """
    name = os.fspath(path)
    try:
        with open(name, "rb") as stream:
            data = _read_unpacked(stream, name)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise UnitError(f"{name}: cannot read the file: {cause}") from None
    text = normalise(_decode(data, name))
    _check_lines(text, name)
    return text


def split_records(text: str) -> list[str]:
    """Split text at line feeds only; the last line needs none."""
    records = text.split("\n")
    if not records[-1]:
        records.pop()
    return records


def normalise(text: str) -> str:
    """Remove what editors and operating systems add to a text without changing its meaning."""
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\x1a" in text:
        body, _, tail = text.partition("\x1a")
        if not tail.strip("\x1a\n "):
            text = body
    if "\f" in text:
        text = text.removeprefix("\f").replace("\n\f", "\n")
    if not text.isascii():
        text = text.replace("\ufeff", "").replace("\xa0", " ")
    return text


def _unpacker(stream: BufferedReader) -> tuple[BufferedIOBase, tuple[type[Exception], ...]]:
    """Choose a decompressor by magic number; also return what it raises on damaged data."""
    magic = stream.peek(10)[:10]
    if magic.startswith(b"\x1f\x8b"):
        import gzip
        import zlib

        return gzip.GzipFile(fileobj=stream), (EOFError, zlib.error, gzip.BadGzipFile)
    if magic.startswith(b"BZh") and magic.endswith(b"1AY&SY"):
        import bz2

        return bz2.BZ2File(stream), (EOFError, OSError)
    if magic.startswith(b"\xfd7zXZ\x00"):
        import lzma

        return lzma.LZMAFile(stream), (EOFError, lzma.LZMAError)
    return stream, ()


def _read_unpacked(stream: BufferedReader, name: str) -> bytearray:
    """Read in chunks, so that an endless or explosive file is refused at the limit."""
    source, damage = _unpacker(stream)
    data = bytearray()
    try:
        while len(data) <= MAX_FILE_BYTES:
            chunk = source.read(_CHUNK)
            if not chunk:
                return data
            data += chunk
    except damage as error:
        raise UnitError(f"{name}: the compressed file is damaged or cut short ({error})") from None
    raise UnitError(f"{name}: the text is larger than the limit of {MAX_FILE_BYTES >> 20} MiB")


def _wide_encoding(data: bytearray) -> str | None:
    """Recognise UTF-16 or UTF-32 by its mark, or UTF-16 by a zero in most alternate bytes."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) <= len(head) // 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode(data: bytearray, name: str) -> str:
    encoding = _wide_encoding(data)
    if encoding is None:
        try:
            return data.decode("utf-8")
        except UnicodeDecodeError:
            return data.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = f"the {encoding.upper()} text is damaged or cut short"
        raise UnitError(f"{name}, line {line}: {cause}") from None


def _check_lines(text: str, name: str) -> None:
    def refuse(offset: int, cause: str) -> UnitError:
        line = text.count("\n", 0, offset) + 1
        return UnitError(f"{name}, line {line}: {cause}")

    if "\0" in text:
        raise refuse(text.index("\0"), "a NUL character: this is not a text file")
    start = 0
    while len(text) - start > MAX_LINE_LENGTH:
        end = text.rfind("\n", start, start + MAX_LINE_LENGTH + 1)
        if end < 0:
            raise refuse(start, f"the line is longer than the limit of {MAX_LINE_LENGTH} characters")
        start = end + 1

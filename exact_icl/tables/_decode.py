"""From a file's bytes to its text."""

import codecs
import gzip
import io
import os
import re
import zlib
from typing import BinaryIO, TypeAlias

from . import _limits
from ._limits import TableError, check_size

Source: TypeAlias = str | os.PathLike[str] | bytes | BinaryIO

_UNPACK = "This file is compressed with {}. Unpack it first; only gzip is read as it is."
_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "This is an Excel workbook in the old .xls format, or one with a "
    "password. Save it as .xlsx with no password, or as CSV.",
    rb"BZh\d1AY&SY": _UNPACK.format("bzip2"),
    rb"\xfd7zXZ": _UNPACK.format("xz"),
    rb"\x28\xb5\x2f\xfd": _UNPACK.format("Zstandard"),
    rb"PAR1\x15|ARROW1\x00": "This is a Parquet or Arrow file. Save it as CSV, or load it in "
    "Python and pass the data frame.",
}
# UTF-32's mark begins like UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# How much of a file is looked at to tell its encoding, or that it is not text.
_START = 4000


def read_bytes(source: Source) -> bytes:
    """Read all of ``source``, unpacked if it is gzipped, but no more than the limit."""
    data = _read(source)
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        return _read(gzip.GzipFile(fileobj=io.BytesIO(data)))
    except (EOFError, OSError, zlib.error) as error:
        raise TableError(
            "The compressed file is damaged or cut short. Download or compress it again."
        ) from error


def _read(source: Source | gzip.GzipFile) -> bytes:
    if isinstance(source, bytes):
        check_size(len(source), _limits.MAX_BYTES, "bytes")
        return source
    if isinstance(source, str | os.PathLike):
        check_size(os.stat(source).st_size, _limits.MAX_BYTES, "bytes")
        with open(source, "rb") as stream:
            return _read(stream)
    blocks, size, lines = [], 0, 0
    while block := source.read(2**20):
        if not isinstance(block, bytes):
            raise TableError("source is open as text. Open it in binary mode, or pass its path.")
        blocks.append(block)
        size, lines = size + len(block), lines + block.count(b"\n")
        check_size(size, _limits.MAX_BYTES, "bytes")
        check_size(lines - 1, _limits.MAX_ROWS, "rows")
    return b"".join(blocks)


def decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    """Return the text, and the encoding that it was in."""
    for magic, message in _OTHER_FORMATS.items():
        if re.match(magic, data):
            raise TableError(message)
    for candidate in [encoding] if encoding else _likely_encodings(data):
        try:
            text = data.decode(candidate)
            break
        except LookupError as error:
            raise TableError(
                f"--encoding {candidate!r} is unknown. Try utf-8 or cp1252."
            ) from error
        except UnicodeError:
            continue
    else:
        raise TableError(
            f"The file is not valid {candidate} text. Name its encoding with --encoding, "
            "or save it as CSV in UTF-8."
        )
    start = text[:_START]
    if "\x00" in text or len(re.findall("[\x01-\x08]", start)) > len(start) / 5:
        raise TableError(
            "The file holds binary data, not text. Save it as CSV, or if it is text, "
            "name its encoding with --encoding."
        )
    # Joined files repeat the byte-order mark, and DOS programs end with Ctrl-Z.
    text = re.sub("(?<![^\r\n])\ufeff+", "", text) if "\ufeff" in text else text
    return text.removesuffix("\x1a"), candidate


def _likely_encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return [encoding]
    # Digits and separators have a zero byte each in UTF-16, always on the same side.
    even, odd = data[:_START:2].count(0), data[1:_START:2].count(0)
    if max(even, odd) > min(len(data), _START) / 8:
        return ["utf-16-be" if even > odd else "utf-16-le"]
    return ["utf-8", "cp1252"]

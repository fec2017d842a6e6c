"""From a file's bytes to its text."""

import codecs
import os
import re
from typing import BinaryIO, TypeAlias

from . import _limits
from ._limits import TableError, check_size

Source: TypeAlias = str | os.PathLike[str] | bytes | BinaryIO

_WORKBOOK = (
    "This is an Excel workbook or a similar archive, not text. "
    "Save the sheet as CSV (File, Save As, CSV UTF-8) and use that file."
)
_NOT_TEXT = {
    b"PK\x03\x04": _WORKBOOK,
    b"\xd0\xcf\x11\xe0": _WORKBOOK,
    b"\x1f\x8b": "This file is compressed. Unpack it first, or pipe it through gunzip -c.",
}
# UTF-32's mark begins like UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CONTROL = re.compile("[\x00-\x08]")


def read_bytes(source: Source) -> bytes:
    """Read all of ``source``, but no more than the limit."""
    if isinstance(source, bytes):
        check_size(len(source), _limits.MAX_BYTES, "bytes")
        return source
    if isinstance(source, str | os.PathLike):
        check_size(os.stat(source).st_size, _limits.MAX_BYTES, "bytes")
        with open(source, "rb") as stream:
            return read_bytes(stream)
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
    """Return the text, with every line ending as a newline, and the encoding that it was in."""
    for magic, message in _NOT_TEXT.items():
        if data.startswith(magic):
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
    if _CONTROL.search(text):
        raise TableError(
            "The file holds binary data, not text. Save it as CSV, or if it is text, "
            "name its encoding with --encoding."
        )
    # Joined files repeat the byte-order mark, and DOS programs end with Ctrl-Z.
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), candidate


def _likely_encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return [encoding]
    # Digits and separators have a zero byte each in UTF-16, always on the same side.
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > min(len(data), 4000) / 8:
        return ["utf-16-be" if even > odd else "utf-16-le"]
    return ["utf-8", "cp1252"]

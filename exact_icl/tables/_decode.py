"""From a file's bytes to its text."""

import codecs
import gzip
import io
import os
import re
import zlib
from typing import BinaryIO, NamedTuple, TypeAlias

from . import _limits
from ._limits import TableError, check_size, quoted

Source: TypeAlias = str | os.PathLike[str] | bytes | BinaryIO

_UNPACK = "This file is compressed with {}. Unpack it first; only gzip is read as it is."
_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "This is an Excel workbook in the old .xls format, or one with a "
    "password. Save it as .xlsx with no password, or as CSV.",
    rb"BZh\d1AY&SY": _UNPACK.format("bzip2"),
    rb"\xfd7zXZ": _UNPACK.format("xz"),
    rb"\x28\xb5\x2f\xfd": _UNPACK.format("Zstandard"),
    rb"ARROW1\x00": "This is an Arrow or Feather file. Save it as Parquet or CSV, or load it in "
    "Python and pass the data frame.",
    rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB": "This is a SAS file. Export it as CSV, "
    "Stata or SPSS.",
    rb"RD[XA][23]\n|X\n\x00\x00\x00[\x02\x03]": "This is an R data file. Save it with write.csv.",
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
# Western languages have few accented letters in a row, and no signs inside their words. Other
# alphabets, misread as Windows-1252, have both.
_NOT_WESTERN = re.compile(r"[¡-ÿ]{4}|(?<![a-zA-Z])[¡-ÿ]{3}|[a-zA-Z][¡-¬¯±-³¶¸¹¼-¿×÷]+[a-z]")
# What the error handler "surrogateescape" makes of bytes that are not UTF-8.
_STRAYS = "[\udc80-\udcff]"


class Decoded(NamedTuple):
    text: str
    write_as: str  # the encoding in which its cells are best written back
    notes: list[str]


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


def decode(data: bytes, encoding: str | None) -> Decoded:
    for magic, message in _OTHER_FORMATS.items():
        if re.match(magic, data):
            raise TableError(message)
    text, write_as, notes = _as_text(data, encoding)
    start = text[:_START]
    if "\x00" in text or len(re.findall("[\x01-\x08]", start)) > len(start) / 5:
        raise TableError(
            "The file holds binary data, not text. Save it as CSV, or if it is text, "
            "name its encoding with --encoding."
        )
    # Joined files repeat the byte-order mark, and DOS programs end with Ctrl-Z.
    text = re.sub("(?<![^\r\n])\ufeff+", "", text) if "\ufeff" in text else text
    return Decoded(text.removesuffix("\x1a"), write_as, notes)


def _as_text(data: bytes, given: str | None) -> Decoded:
    encoding = given or _marked_encoding(data)
    try:
        if encoding:
            # Excel needs a byte-order mark to recognise UTF-8.
            return Decoded(
                data.decode(encoding), "utf-8" if encoding == "utf-8" else "utf-8-sig", []
            )
        return _utf8_or_western(data)
    except LookupError as error:
        raise TableError(f"--encoding {given!r} is unknown. Try utf-8 or cp1252.") from error
    except UnicodeError as error:
        raise TableError(
            f"The file is not valid {encoding or 'utf-8 or cp1252'} text. Name its encoding with "
            "--encoding, or save it as CSV in UTF-8."
        ) from error


def _utf8_or_western(data: bytes) -> Decoded:
    """Read UTF-8, and take what is not that for Windows-1252, unless it is plainly neither."""
    text = data.decode("utf-8", "surrogateescape")
    if text.isascii() or not re.search(_STRAYS, text):
        return Decoded(text, "utf-8", [])
    # A few stray bytes come from an edit in another program. Runs of them are another alphabet.
    if re.search("[^\x00-\x7f\udc80-\udcff]", text) and not re.search(_STRAYS + "{3}", text):
        text = re.sub(
            _STRAYS, lambda m: m[0].encode(errors="surrogateescape").decode("cp1252"), text
        )
        note = "Read the text as UTF-8 with some Windows-1252; --encoding changes that."
        return Decoded(text, "utf-8-sig", [note])
    text = data.decode("cp1252")
    if garbled := _NOT_WESTERN.search(text):
        note = (
            f"Text such as {quoted(garbled[0])} is garbled, as its encoding is unknown. Name it "
            "with --encoding, such as cp1250, cp1251 or gbk. Output keeps the file's own bytes."
        )
        return Decoded(text, "cp1252", [note])
    return Decoded(text, "utf-8-sig", ["Read the text as Windows-1252; --encoding changes that."])


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Digits and separators have a zero byte each in UTF-16, always on the same side.
    even, odd = data[:_START:2].count(0), data[1:_START:2].count(0)
    if max(even, odd) > min(len(data), _START) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None

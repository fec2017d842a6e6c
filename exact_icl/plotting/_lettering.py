"""Users' words made fit to draw. Every name or label in a plot passes through here."""

import warnings
from collections.abc import Iterable
from contextlib import suppress

from matplotlib import font_manager, rcParams

from .._support.text import printable

# Enough of the missing characters to recognise their script.
_MOST_QUOTED = 8


def drawable(texts: Iterable[object], stacklevel: int = 3) -> list[str]:
    """Return each text in a form that Matplotlib draws as it reads, and that any file can hold.

    Dollar signs do not start mathematics. Control characters, and those that the fonts in use
    lack, are written as Python's escapes. The latter give one warning, which by default points
    at the caller's caller, so pass all the words of a plot in one call.
    """
    words = [printable(text) for text in texts]
    missing = [c for c in dict.fromkeys("".join(words)) if not c.isascii()]
    for font in _fonts_in_use() if missing else []:
        missing = _lacked_by(font, missing)
    if missing:
        warnings.warn(_advice(missing), stacklevel=stacklevel)
    escapes = {ord("$"): r"\$"} | {ord(c): ascii(c)[1:-1] for c in missing}
    return [word.translate(escapes) for word in words]


def _fonts_in_use() -> list[str]:
    """Return the files that Matplotlib tries in turn for each character."""
    files: list[str] = []
    for family in rcParams["font.family"]:
        with suppress(ValueError):  # not installed
            wanted = font_manager.FontProperties(family=[family])
            files.append(font_manager.findfont(wanted, fallback_to_default=False))
    return files or [font_manager.findfont(font_manager.FontProperties())]


def _lacked_by(file: str, characters: list[str]) -> list[str]:
    font = font_manager.get_font(file)
    return [c for c in characters if not font.get_char_index(ord(c))]


def _family_with(characters: list[str]) -> str | None:
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: font.name):
        # A last-resort font has a box for every character.
        if font.style == "normal" and "lastresort" not in font.name.lower().replace(" ", ""):
            with suppress(OSError, RuntimeError):  # removed or damaged since it was listed
                if not _lacked_by(font.fname, characters):
                    return font.name
    return None


def _advice(missing: list[str]) -> str:
    quoted = "".join(missing[:_MOST_QUOTED])
    if len(missing) > _MOST_QUOTED:
        quoted += "…"
    family = _family_with(missing)
    install = "Install a font that has them, clear Matplotlib's font cache, and add it"
    remedy = f"Add {family!r}" if family else install
    return (
        f"The plot's font lacks the characters {quoted}, so they are drawn as codes. {remedy} to "
        "font.family, in matplotlib.rcParams or a matplotlibrc file, or use other names."
    )

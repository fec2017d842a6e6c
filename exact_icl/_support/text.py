"""Plain text for a terminal: users' words made safe, and tables."""

import textwrap
import unicodedata
from collections import Counter
from collections.abc import Sequence

#: The width that reports are laid out for.
SCREEN = 100
# Persian, the scripts of India and emoji are spelled with these, and they move nothing.
_JOINERS = "\u200c\u200d"


def printable(text: object) -> str:
    r"""Return ``str(text)`` on one line, with nothing that a terminal or XML would act on.

    Control characters, line breaks, changes of direction and code points that are no character
    are written as Python writes them. Applying it twice changes nothing more.

    >>> print(printable("größe\x1b[2J\n"))
    größe\x1b[2J\n
    """
    return "".join(
        c if c.isprintable() or c in _JOINERS or unicodedata.category(c) == "Zs" else ascii(c)[1:-1]
        for c in str(text)
    )


def aligned(rows: Sequence[Sequence[object]], left: int = 0) -> str:
    """Lay out ``rows`` in columns, the first ``left`` of them flush left and the rest right.

    Every cell is made :func:`printable`.
    """
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]

    def padded(cell: str, j: int) -> str:
        padding = " " * (widths[j] - _width(cell))
        return cell + padding if j < left else padding + cell

    return "\n".join(
        "  ".join(padded(cell, j) for j, cell in enumerate(row)).rstrip() for row in cells
    )


def _width(text: str) -> int:
    """Count the cells of a terminal that text fills: none for an accent, two for an ideograph."""
    spacing = (c for c in text if unicodedata.category(c) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in spacing)


def fits(table: str) -> bool:
    return max(map(_width, table.split("\n"))) <= SCREEN


def on_its_side(rows: Sequence[Sequence[object]], least: int) -> tuple[str, int]:
    """Turn rows into columns: as many as fit on a screen, but ``least`` at least. Count them."""
    count = min(least, len(rows))
    while count < len(rows) and fits(aligned(list(zip(*rows[: count + 1], strict=True)))):
        count += 1
    return aligned(list(zip(*rows[:count], strict=True)), left=1), count


def shortened(text: str, most: int) -> str:
    """Cut the middle out of a long name. Its ends are what most often set it apart."""
    return text if len(text) <= most else f"{text[: most // 2]}…{text[most // 2 - most + 1 :]}"


def shortened_apart(texts: Sequence[str], most: int) -> list[str]:
    """Shorten names so that no two read alike.

    Those that would are cut at the end instead of the middle or, failing that, left whole.
    """
    short = {text: shortened(text, most) for text in texts}
    for instead in (lambda text: f"{text[: most - 1]}…", str):
        readings = Counter(cut.casefold() for cut in short.values())
        for text, cut in short.items():
            if cut != text and readings[cut.casefold()] > 1:
                short[text] = instead(text)
    return [short[text] for text in texts]


def some_of(names: Sequence[object], most: int | None) -> str:
    """List the first few names, and count the rest."""
    if most is None or len(names) <= most + 1:
        return ", ".join(map(str, names))
    return f"{some_of(names[:most], None)} and {len(names) - most:,} more"


def listed(names: Sequence[str]) -> str:
    """Join names as a sentence does: "a, b and c"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {plural or noun + 's'}"


def filled(text: str, indent: str = "") -> str:
    """Make text :func:`printable`, and break it into lines. Flags and long words stay whole."""
    wrapper = textwrap.TextWrapper(SCREEN, break_on_hyphens=False, break_long_words=False)
    wrapper.subsequent_indent = indent
    return wrapper.fill(printable(text))

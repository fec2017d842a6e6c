"""Plain-text tables."""

from collections.abc import Sequence


def aligned(rows: Sequence[Sequence[object]], left: int = 0) -> str:
    """Lay out ``rows`` in columns, the first ``left`` of them flush left and the rest right."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if j < left else cell.rjust(width)
            for j, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    )

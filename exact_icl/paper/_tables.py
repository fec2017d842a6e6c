"""The paper's tables as text."""

from .._support.text import aligned
from ..model.criterion import icl
from ..search.result import Result
from .experiments import Experiment

Outcomes = list[tuple[Result, Result]]
# Printed values have two decimals, and one of them seems to have been rounded to four first.
_ROUNDING = 0.00505


def table(setup: Experiment, outcomes: Outcomes, mark_generating: bool = False) -> str:
    """Lay out one experiment: the paper's values if comparable, Algorithm 2's, and ``fit``'s."""
    names, printed = list(setup.rows[0].setting), setup.rows[0].printed is not None
    sources = ["printed", "Algorithm 2", "fit"] if printed else ["Algorithm 2", "fit"]
    lines = [
        [""] * len(names) + [cell for source in sources for cell in ("", f"{source} ")],
        names + ["K", "ICL "] * len(sources),
    ]
    for row, results in zip(setup.rows, outcomes, strict=True):
        line = [f"{value:g}" for value in row.setting.values()]
        if row.printed:
            line += [str(row.printed[0]), f"{row.printed[1]:.2f} "]
        for result in results:
            mark = " "
            if row.printed and abs(result.icl - row.printed[1]) > _ROUNDING:
                mark = "+" if result.icl > row.printed[1] else "<"
            if mark_generating and setup.labels is not None:
                mark = "*" if result.icl < icl(setup.x, setup.labels, row.prior) - 1e-6 else " "
            line += [f"  {result.n_clusters}", f"{result.icl:.2f}{mark}"]
        lines.append(line)
    key = "\n+ above the printed value   < below it" if printed else ""
    key += "\n* below the ICL of the generating allocation" if mark_generating else ""
    return aligned(lines) + key

"""Running a port through the levels, and saying how it did."""

import json
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .._checks import as_real
from .._progress import status_line
from ._diagnosis import likely_cause
from ._judge import Failure, brief, judge
from ._process import Exchange, exchange
from ._vectors import TITLES, Folder, Json, load_cases


class LevelReport(NamedTuple):
    """How a port did on one level.

    Attributes
    ----------
    level : int
        From 1 to 6.
    status : {"passed", "failed", "unsupported", "not run"}
        A level is not run once the port has hung.
    n_passed, n_cases : int
        The cases answered rightly, and all the cases.
    details : str
        For a failure, what went wrong first, and the likely cause if the numbers show it.

    Examples
    --------
    >>> print(LevelReport(3, "passed", 93, 93))
    Level 3, deltas: passed, 93 of 93
    """

    level: int
    status: str
    n_passed: int
    n_cases: int
    details: str = ""

    def __str__(self) -> str:
        score = f", {self.n_passed} of {self.n_cases}"
        outcome = {"passed": f"passed{score}", "failed": f"FAILED{score} right"}
        line = f"Level {self.level}, {TITLES[self.level]}: {outcome.get(self.status, self.status)}"
        return f"{line}\n{textwrap.indent(self.details, '  ')}" if self.details else line


@dataclass(frozen=True)
class Report:
    """How a port did. It prints as the command's report.

    Attributes
    ----------
    levels : tuple of LevelReport
        In order.

    Examples
    --------
    >>> Report((LevelReport(1, "passed", 69, 69), LevelReport(2, "unsupported", 0, 59))).passed
    True
    """

    levels: tuple[LevelReport, ...]

    @property
    def passed(self) -> bool:
        """Whether the port passed every level that it supports, and supports at least one."""
        return {level.status for level in self.levels} - {"unsupported"} == {"passed"}

    @property
    def unsupported(self) -> list[int]:
        """The levels that the port declared unsupported."""
        return [level.level for level in self.levels if level.status == "unsupported"]

    def __str__(self) -> str:
        failed = [level.level for level in self.levels if level.status == "failed"]
        if failed:
            verdict = f"The port fails. Mend level {failed[0]} first: the others build on it."
        elif not self.passed:
            verdict = "The port fails: it supports none of these levels."
        else:
            verdict = f"The port passes all {sum(level.n_passed for level in self.levels)} cases"
            verdict += " of the levels that it supports." if self.unsupported else "."
        return "\n".join([*map(str, self.levels), verdict])


def run_port(
    command: Sequence[str],
    *,
    levels: Iterable[int] | None = None,
    timeout: float = 30.0,
    vectors: Folder | None = None,
    progress: bool = False,
) -> Report:
    """Send the cases to a port, without their expected values, and judge its answers.

    Parameters
    ----------
    command : sequence of str
        The program and its arguments. It is started once for each level, with no shell.
    levels : iterable of int, optional
        The levels to run. The default is all six.
    timeout : float
        The most seconds to wait for the next answer.
    vectors : path, optional
        A folder of exported vectors, in place of the bundled ones.
    progress : bool
        Whether to name each level on standard error, when that is a terminal.

    Returns
    -------
    Report

    Examples
    --------
    >>> import sys
    >>> run_port([sys.executable, "-m", "exact_icl.conformance.reference"], levels=[1]).passed
    True
    """
    if isinstance(command, str) or not command:
        raise ValueError(
            "command must list the program and its arguments, as ['Rscript', 'port.R']."
        )
    wanted = sorted(set(TITLES if levels is None else levels))
    all_cases = {level: load_cases(level, vectors=vectors) for level in wanted}
    reports: list[LevelReport] = []
    hung = False
    with status_line(progress) as show:
        for level, cases in all_cases.items():
            if hung:
                reports.append(LevelReport(level, "not run", 0, len(cases)))
                continue
            show(f"Level {level}: {TITLES[level]}")
            requests = [
                {"id": c["id"], "level": level, "kind": c["kind"], "input": c["input"]}
                for c in cases
            ]
            result = exchange(command, requests, as_real(timeout, "timeout"))
            sound = all(report.status != "failed" for report in reports)
            reports.append(_level_report(level, cases, result, sound))
            hung = result.hung
    return Report(tuple(reports))


def _level_report(level: int, cases: list[Json], result: Exchange, sound: bool) -> LevelReport:
    answers, problem, _ = result
    if not problem and all(answer.get("unsupported") is True for answer in answers):
        return LevelReport(level, "unsupported", 0, len(cases))
    failures = [failure for failure in map(judge, cases, answers) if failure]
    details = [problem] if problem else []
    if failures:
        details += _describe(min(failures, key=lambda f: len(json.dumps(f.case["input"]))))
        if cause := likely_cause(failures, sound):
            details.append(f"Likely cause: {cause}")
    status = "failed" if details else "passed"
    return LevelReport(level, status, len(answers) - len(failures), len(cases), "\n".join(details))


def _describe(failure: Failure) -> list[str]:
    case = failure.case
    return [
        f"Smallest failing case: {case['id']} ({case['kind']}). {case['description']}",
        f"  input: {brief(case['input'], 400)}",
        f"  {failure.message}",
    ]

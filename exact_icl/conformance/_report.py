"""Running a port through the levels, and saying how it did."""

import json
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .._support.progress import status_line
from ._diagnosis import likely_cause
from ._judge import Failure, brief, judge
from ._process import exchange
from ._vectors import BUILDS_ON, DEFAULT_LEVELS, TITLES, Folder, as_request, load_cases


class LevelReport(NamedTuple):
    """How a port did on one level.

    Attributes
    ----------
    level : int
        From 1 to 8.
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


class FailedCase(NamedTuple):
    """A case that a port answered wrongly.

    Attributes
    ----------
    id : str
        The case's id, which :func:`replay` takes.
    level : int
        From 1 to 8.
    message : str
        What is wrong with the answer.
    step : int or None
        In a run, the first step that diverges, from 0.

    Examples
    --------
    >>> FailedCase("1-001", 1, 'the answer has no "value"', None).id
    '1-001'
    """

    id: str
    level: int
    message: str
    step: int | None


@dataclass(frozen=True)
class Report:
    """How a port did. It prints as the command's report.

    Attributes
    ----------
    levels : tuple of LevelReport
        In order.
    failures : tuple of FailedCase
        Every wrong answer, in order. A case that was never answered is not among them.

    Examples
    --------
    >>> Report((LevelReport(1, "passed", 69, 69), LevelReport(2, "unsupported", 0, 59))).passed
    True
    """

    levels: tuple[LevelReport, ...]
    failures: tuple[FailedCase, ...] = ()

    @property
    def passed(self) -> bool:
        """Whether the port passed every level that it supports, and supports at least one."""
        return {level.status for level in self.levels} - {"unsupported"} == {"passed"}

    @property
    def unsupported(self) -> list[int]:
        """The levels that the port declared unsupported."""
        return [level.level for level in self.levels if level.status == "unsupported"]

    def to_json(self, *, strict: bool = False) -> str:
        """Return what ``--json`` prints. With ``strict``, an unsupported level is no pass."""
        return json.dumps(
            {
                "format": "exact-icl-conformance-report",
                "version": 1,
                "passed": self.passed and not (strict and self.unsupported),
                "levels": [level._asdict() for level in self.levels],
                "failures": [failure._asdict() for failure in self.failures],
            }
        )

    def __str__(self) -> str:
        failed = [level.level for level in self.levels if level.status == "failed"]
        if failed:
            verdict = f"The port fails {_levels(failed)}."
            if above := [level for level in failed if failed[0] in BUILDS_ON[level]]:
                verdict += f" Mend level {failed[0]} first: it underlies {_levels(above)}."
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
        The levels to run, from 1 to 8. The default is 1 to 6, which check the paper's method.
        Pass ``range(1, 9)`` to add the other families and the posterior of K.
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
    wanted = sorted(set(DEFAULT_LEVELS if levels is None else levels))
    all_cases = {level: load_cases(level, vectors=vectors) for level in wanted}
    reports: list[LevelReport] = []
    failures: list[FailedCase] = []
    hung = False
    with status_line(progress) as show:
        for level, cases in all_cases.items():
            if hung:
                reports.append(LevelReport(level, "not run", 0, len(cases)))
                continue
            show(f"Level {level}: {TITLES[level]}")
            result = exchange(command, [as_request(case, level) for case in cases], timeout)
            hung = result.hung
            if not result.problem and all(a.get("unsupported") is True for a in result.answers):
                reports.append(LevelReport(level, "unsupported", 0, len(cases)))
                continue
            wrong = [failure for failure in map(judge, cases, result.answers) if failure]
            basics_pass = all(r.status != "failed" for r in reports if r.level in BUILDS_ON[level])
            details = _details(result.problem, wrong, basics_pass)
            status, n_passed = "failed" if details else "passed", len(result.answers) - len(wrong)
            reports.append(LevelReport(level, status, n_passed, len(cases), details))
            failures += [FailedCase(f.case["id"], level, f.message, f.step) for f in wrong]
    return Report(tuple(reports), tuple(failures))


def _details(problem: str, failures: list[Failure], basics_pass: bool) -> str:
    lines = [problem] if problem else []
    if failures:
        smallest = min(failures, key=lambda failure: len(json.dumps(failure.case["input"])))
        case = smallest.case
        lines += [
            f"Smallest failing case: {case['id']} ({case['kind']}). {case['description']}",
            f"  input: {brief(case['input'], 400)}",
            f"  {smallest.message}",
        ]
        if cause := likely_cause(smallest, failures, basics_pass):
            lines.append(f"Likely cause: {cause}")
        lines.append(f"For the whole request and the intermediate values, use --case {case['id']}.")
    return "\n".join(lines)


def _levels(numbers: list[int]) -> str:
    *others, last = numbers
    return f"levels {', '.join(map(str, others))} and {last}" if others else f"level {last}"

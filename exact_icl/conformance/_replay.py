"""Running a port on one case, and showing how the right answer comes about."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from ._diagnosis import causes
from ._judge import brief, judge
from ._process import exchange
from ._vectors import Folder, Json, as_request, find_case
from ._working import working, working_lines


@dataclass(frozen=True)
class Replay:
    """How a port did on one case. It prints as the command's report.

    Attributes
    ----------
    description : str
        What the case is about.
    request, expected : dict
        What the port was sent, and the right answer.
    answer : dict or None
        The port's answer, if it gave one.
    working : dict
        The intermediate values: ``states``, each with its groups' ``xi_g``, ``log_det_xi_g`` and
        ``E_g``; and ``moves``, each with its ``block`` and its K + 1 ``deltas``. In level 7 a group
        has its log evidence ``by_column``, and in level 8 ``by_K`` lists the parts of each K's
        weight. :doc:`/howto/porting` gives the symbol of each key.
    problem : str
        What went wrong first, or ``""``.
    causes : tuple of str
        Each common mistake that would give the port's answer.

    Examples
    --------
    >>> import sys
    >>> result = replay([sys.executable, "-m", "exact_icl.conformance.reference"], "3-092")
    >>> result.passed, result.working["moves"]
    (True, [{'block': [2], 'deltas': [0.0, ...]}])
    """

    description: str
    request: Json
    expected: Json
    answer: Json | None
    working: Json
    problem: str
    causes: tuple[str, ...]

    @property
    def passed(self) -> bool:
        """Whether the port gave the right answer, and exited cleanly."""
        return not self.problem

    def to_json(self) -> str:
        """Return what ``--case ID --json`` prints. NaN and infinities become strings."""
        head = {"format": "exact-icl-conformance-case", "version": 1, "passed": self.passed}
        return json.dumps(json.loads(json.dumps(head | vars(self)), parse_constant=str))

    def __str__(self) -> str:
        lines = [
            f"Case {self.request['id']} ({self.request['kind']}). {self.description}",
            f"Request: {json.dumps(self.request)}",
            "",
            "\n".join(working_lines(self.working)).rstrip(),
            "",
            f"Expected: {brief(self.expected, 400)}",
            f"Answer:   {'none' if self.answer is None else brief(self.answer, 400)}",
            "The port passes this case." if self.passed else f"FAILED: {self.problem}",
        ]
        return "\n".join(lines + [f"Possible cause: {cause}" for cause in self.causes])


def replay(
    command: Sequence[str], case_id: str, *, timeout: float = 30.0, vectors: Folder | None = None
) -> Replay:
    """Send one case to a port, judge its answer, and work the case out beside it.

    The port's standard error is left to show, so that it can print its own intermediate values.

    Parameters
    ----------
    command : sequence of str
        The program and its arguments.
    case_id : str
        As a report gives it, such as ``"4-012"``.
    timeout, vectors
        As for :func:`run_port`.

    Returns
    -------
    Replay

    Examples
    --------
    >>> import sys
    >>> replay([sys.executable, "-c", "pass"], "1-001").problem
    'The port exited and answered nothing.'
    """
    case, level = find_case(case_id, vectors)
    request = as_request(case, level)
    answers, problem, _ = exchange(command, [request], timeout, show_errors=True)
    answer = answers[0] if answers else None
    failure = None if answer is None else judge(case, answer)
    if answer is not None and answer.get("unsupported") is True:
        problem = "the port does not support this case"
    elif failure:
        problem = f"{failure.message}\n{problem}".rstrip()
    # One case cannot show that the formulas are sound, which a guess at rounding would need.
    found = causes(failure, basics_pass=False) if failure else []
    values = working(case, failure.step if failure else None)
    return Replay(
        case["description"], request, case["expected"], answer, values, problem, tuple(found)
    )

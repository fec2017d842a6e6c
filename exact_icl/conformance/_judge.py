"""Whether an answer is right, and if not, where it first goes wrong."""

import json
import math
from typing import Any, NamedTuple

from ._steps import expected_step
from ._vectors import Json


class Failure(NamedTuple):
    case: Json
    answer: Json
    message: str
    step: int | None = None  # in a run, the first that diverges
    too_few_steps: bool = False  # though all of them are right

    @property
    def got(self) -> Json:
        """The answer, or for a run its first step that diverges."""
        return self.answer if self.step is None else self.answer["steps"][self.step]


def judge(case: Json, answer: Json) -> Failure | None:
    expected = case["expected"]
    if "error" in answer:
        return Failure(case, answer, f"the port reported the error {brief(answer['error'])}")
    if answer.get("unsupported") is True:
        return Failure(case, answer, "only a whole level may be declared unsupported")
    if (answer.get("refused") is True) != ("refused" in expected):
        what = (
            "accepted a prior that must be refused"
            if "refused" in expected
            else "refused a valid prior"
        )
        return Failure(case, answer, f"the port {what}")
    if "steps" in expected:
        return _judge_run(case, answer)
    message = _difference(expected, answer, case)
    return Failure(case, answer, message) if message else None


def is_finite(value: Any) -> bool:
    return type(value) in (int, float) and -1e308 < value < 1e308


def agrees(value: Any, expected: float | list[float], case: Json) -> bool:
    if isinstance(expected, list):
        if not isinstance(value, list) or len(value) != len(expected):
            return False
        return all(agrees(each, right, case) for each, right in zip(value, expected, strict=True))
    allowed = case["tolerance"]["absolute"] + case["tolerance"]["relative"] * abs(expected)
    return is_finite(value) and math.isfinite(expected) and abs(value - expected) <= allowed


def brief(value: Any, most: int = 120) -> str:
    text = json.dumps(value)
    return text if len(text) <= most else text[:most] + "…"


def _difference(expected: Json, got: Json, case: Json) -> str:
    if "value" in expected and "value" not in got:
        return 'the answer has no "value"'
    if "labels" in expected and got.get("labels") != expected["labels"]:
        return f"expected the labels {expected['labels']}, got {brief(got.get('labels'))}"
    if "value" in expected and not agrees(got["value"], expected["value"], case):
        off = f" (off by {got['value'] - expected['value']:.3g})" if is_finite(got["value"]) else ""
        return f"expected the value {expected['value']!r}, got {brief(got['value'])}{off}"
    if "p_clusters" in expected and not agrees(got.get("p_clusters"), expected["p_clusters"], case):
        shown = brief(got.get("p_clusters"), 400)
        return f'expected the probabilities {expected["p_clusters"]} as "p_clusters", got {shown}'
    return ""


def _judge_run(case: Json, answer: Json) -> Failure | None:
    expected, got = case["expected"]["steps"], answer.get("steps")
    if not isinstance(got, list) or not all(isinstance(state, dict) for state in got):
        return Failure(case, answer, '"steps" must be a list with an object for each step')
    for step, (right, state) in enumerate(zip(expected, got, strict=False)):
        if message := _difference(right, state, case):
            i, r, before, _ = expected_step(case, step)
            block = f" with r = {r}" if "r" in case["input"] else ""
            place = f"step {step} (from 0), which visits row {i}{block} from the labels {before}"
            return Failure(case, answer, f"the first to diverge is {place}: {message}", step)
    if len(got) != len(expected):
        message = f"expected {len(expected)} steps, got {len(got)}; check when to stop"
        return Failure(case, answer, message, too_few_steps=len(got) < len(expected))
    return None

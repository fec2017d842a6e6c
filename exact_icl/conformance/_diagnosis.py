"""Naming the likely cause of failures, by making common mistakes and comparing the answers."""

from collections import Counter
from collections.abc import Iterable

from ._judge import Failure, agrees
from ._wrong_families import wrong_family
from ._wrong_posteriors import wrong_posterior
from ._wrong_searches import wrong_move, wrong_optimum, wrong_stop
from ._wrong_values import wrong_value

GAMMA_IN_MANY = "the Gamma form is accepted when b > 1. It describes one column only."


def likely_cause(shown: Failure, failures: list[Failure], basics_pass: bool) -> str:
    """Return a mistake that explains the failure shown, and at least half of them all."""
    candidates = causes(shown, basics_pass)
    if not candidates:
        return ""
    counts = Counter(cause for failure in failures for cause in causes(failure, basics_pass))
    cause = max(candidates, key=counts.__getitem__)
    if 2 * counts[cause] < len(failures):
        return ""
    return f"{cause} (This explains {counts[cause]} of {len(failures)} failures.)"


def causes(failure: Failure, basics_pass: bool) -> list[str]:
    """Return each mistake that explains one failure.

    Rounding is blamed only if ``basics_pass``: no level that the case builds on has failed.
    """
    return list(dict.fromkeys(_causes(failure, basics_pass)))


def _causes(failure: Failure, basics_pass: bool) -> Iterable[str]:
    case, answer, step = failure.case, failure.answer, failure.step
    given, expected = case["input"], case["expected"]
    if answer.get("unsupported") is True:
        return []
    if "refused" in expected:
        misread = "gamma" in given["prior"] and len(given["x"][0]) > 1 and "value" in answer
        return [GAMMA_IN_MANY] if misread else []
    if "columns" in given:
        return wrong_family(failure)
    if "p_clusters" in expected:
        return wrong_posterior(failure)
    if "steps" in expected:
        if step is None:
            return wrong_stop(failure) if failure.too_few_steps else []
        expected = expected["steps"][step]
        if failure.got.get("labels") != expected["labels"]:
            return wrong_move(failure, step)
    if agrees(failure.got.get("value"), expected["value"], case):
        return []
    found = wrong_value(failure, expected, basics_pass)
    return [*found, *wrong_optimum(failure)] if case["kind"] == "optimum" else found

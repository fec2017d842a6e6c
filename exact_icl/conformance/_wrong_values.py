"""Mistakes in the arithmetic, made on purpose to see which gives a port's number."""

import math
from collections.abc import Iterator

import numpy as np

from ..model.criterion import (
    _group_log_evidence,
    _log_allocation_prior,
    _log_evidence,
    log_allocation_prior,
)
from ..model.prior import Prior
from ._inputs import as_prior
from ._judge import Failure, agrees, is_finite
from ._steps import expected_step
from ._vectors import Json

XI_AS_SCALE = "xi is used as a scale matrix. It is an inverse scale: add xi itself to the scatter."
NU_IS_GAMMA = "nu is set to gamma. A Gamma prior means nu = 2 gamma and xi = 2 delta."
DELTA_WRONG = "delta is misread. It is a rate, and xi = 2 delta."
NO_PI = "the pi term is dropped. The evidence keeps -(b n / 2) log(pi)."
K_FACTORIAL = "a stray K! factor. The allocation prior is that of one labelling."
STALE_K = "K is unchanged when a group empties. K counts the non-empty groups."
WHOLE_NU = "nu is rounded to a whole number. Any real nu above b - 1 is allowed."
RAW_MOMENTS = "the scatter comes from raw second moments. Centre the rows before squaring."
FEW_DIGITS = "the answers are rounded. Write at least 15 significant digits."
OVERFLOW = "the log of an overflowing or underflowing determinant. Sum the logs of the pivots."
DRIFT = "cached statistics have drifted. Rebuild a group from its rows when a subtraction cancels."

# An error of a larger share of the ICL is more likely a wrong formula than lost digits.
_MOST_DRIFT = 1e-4


def wrong_value(failure: Failure, expected: Json, basics_pass: bool) -> list[str]:
    """Return the mistakes that give the port's value, or else those that suit the input."""
    case, value = failure.case, failure.got.get("value")
    mistakes = _mistaken_values(case, expected, failure.step)
    causes = [cause for cause, mistaken in mistakes if agrees(value, mistaken, case)]
    if not causes and basics_pass and "x" in case["input"]:
        return list(_rounding(failure, expected["value"]))
    return causes


def _mistaken_values(case: Json, expected: Json, step: int | None) -> Iterator[tuple[str, float]]:
    """Yield the value that each mistake would give."""
    given, kind, right = case["input"], case["kind"], expected["value"]
    yield from ((FEW_DIGITS, round(right, decimals)) for decimals in range(2, 8))
    after = expected.get("labels", given.get("z", []))
    before = given["z"] if kind == "delta" else []
    k_factorial = math.lgamma(len(set(after)) + 1) - math.lgamma(len(set(before)) + 1)
    yield from ((K_FACTORIAL, right + sign * k_factorial) for sign in (1, -1))
    if kind == "allocation_prior":
        return
    x, prior = np.array(given["x"]), as_prior(given["prior"])
    if kind != "delta":
        yield NO_PI, right + x.size / 2 * math.log(math.pi)
    start = before if step is None else expected_step(case, step).before
    if len(set(start)) > len(set(after)):
        with_empty = _log_allocation_prior(np.append(np.bincount(after), 0), prior.alpha)
        stale = right + with_empty - log_allocation_prior(after, prior.alpha)
        yield from ((STALE_K, stale), (STALE_K, stale - math.lgamma(prior.alpha)))

    def score(z: list[int], prior: Prior) -> float:
        if not z:
            return 0.0
        # Unchecked, for a mistaken prior need not suit the data.
        labels = np.unique(z, return_inverse=True)[1]
        return _log_evidence(x, labels, prior) + log_allocation_prior(z, prior.alpha)

    for cause, wrong in _mistaken_priors(prior, "gamma" in given["prior"]):
        if kind == "group_evidence":
            yield cause, _group_log_evidence(x, wrong)
        else:
            yield cause, score(after, wrong) - score(before, wrong)


def _mistaken_priors(prior: Prior, gamma_form: bool) -> Iterator[tuple[str, Prior]]:
    nu, xi = prior.nu, prior.xi
    changes = [(XI_AS_SCALE, nu, np.linalg.inv(xi))]
    changes += [(WHOLE_NU, whole, xi) for whole in {math.floor(nu), math.ceil(nu)} - {nu}]
    if gamma_form:
        changes += [(NU_IS_GAMMA, nu / 2, xi), (NU_IS_GAMMA, nu / 2, xi / 2)]
        changes += [(DELTA_WRONG, nu, xi / 2), (DELTA_WRONG, nu, 4 / xi)]
    for cause, wrong_nu, wrong_xi in changes:
        if wrong_nu > prior.b - 1:
            yield cause, Prior(prior.alpha, prior.tau, prior.mu, wrong_nu, wrong_xi)


def _rounding(failure: Failure, right: float) -> Iterator[str]:
    """Judge by the kind of input, for rounding errors cannot be reproduced digit for digit."""
    given, value = failure.case["input"], failure.got.get("value", math.nan)
    x, prior = np.array(given["x"]), as_prior(given["prior"])
    if abs(np.linalg.slogdet(prior.xi)[1]) > 700 and not is_finite(value):
        yield OVERFLOW
    if (np.abs(x.mean(axis=0)) > 1e5 * (x.std(axis=0) + np.sqrt(np.diag(prior.xi)))).any():
        yield RAW_MOMENTS
    has_moved = failure.step is not None and failure.got["labels"] != given["z"]
    if has_moved and is_finite(value) and abs(value - right) < _MOST_DRIFT * abs(right):
        yield DRIFT

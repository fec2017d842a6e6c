"""Naming the likely cause of failures, by making common mistakes and comparing the numbers."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from .._checks import as_labels
from ..model._conjugate import Terms
from ..model.criterion import _group_log_evidence, _log_evidence, log_allocation_prior
from ..model.partition import Partition
from ..model.prior import Prior
from ..search.neighbours import nearest_first
from ._judge import Failure, agrees, is_finite, visit
from ._vectors import Json, as_prior

XI_AS_SCALE = "xi is used as a scale matrix. It is an inverse scale: add xi itself to the scatter."
NU_IS_GAMMA = "nu is set to gamma. A Gamma prior means nu = 2 gamma and xi = 2 delta."
DELTA_WRONG = "delta is misread. It is a rate, and xi = 2 delta."
NO_PI = "the pi term is dropped. The evidence keeps -(b n / 2) log(pi)."
K_FACTORIAL = "a stray K! factor. The allocation prior is that of one labelling."
STALE_K = "K is unchanged when a group empties. K counts the non-empty groups."
WHOLE_NU = "nu is rounded to a whole number. Any real nu above b - 1 is allowed."
NO_NEW_GROUP = "there is no K + 1 option. A block may always open a new group."
BLOCK_OMITS_I = "the block omits i. The visited row is the first of its own neighbours."
RAW_MOMENTS = "the scatter comes from raw second moments. Centre the rows before squaring."
FEW_DIGITS = "the answers are rounded. Write at least 15 significant digits."
OVERFLOW = "the log of an overflowing or underflowing determinant. Sum the logs of the pivots."


def likely_cause(failures: list[Failure], lower_levels_pass: bool) -> str:
    """Return the mistake that explains the most failures, if it explains at least half."""
    counts = Counter(
        cause
        for failure in failures
        for cause in dict.fromkeys(_causes(failure, lower_levels_pass))
    )
    for cause, count in counts.most_common(1):
        if 2 * count >= len(failures):
            return f"{cause} (This explains {count} of {len(failures)} failures.)"
    return ""


def _causes(failure: Failure, lower_levels_pass: bool) -> Iterator[str]:
    case, got, _, step = failure
    expected = case["expected"] if step is None else case["expected"]["steps"][step]
    if "value" not in expected or "unsupported" in got:
        return
    if step is not None and got.get("labels") != expected["labels"]:
        yield from _wrong_move(failure, step, expected["labels"])
    elif not agrees(got.get("value"), expected["value"], case):
        for cause, value in _mistaken_values(case, expected, step):
            if agrees(got.get("value"), value, case):
                yield cause
        if lower_levels_pass and "x" in case["input"]:
            yield from _rounding(case["input"], got)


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
    start = before if step is None else visit(case, step)[2]
    if len(set(start)) > len(set(after)):
        count = Terms(prior, len(x)).of_count
        stale = right + count(len(set(start))) - count(len(set(after)))
        yield from ((STALE_K, stale), (STALE_K, stale - math.lgamma(prior.alpha)))

    def score(z: list[int], prior: Prior) -> float:
        if not z:
            return 0.0
        # Unchecked, for a mistaken prior need not suit the data.
        return _log_evidence(x, as_labels(z), prior) + log_allocation_prior(z, prior.alpha)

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


def _wrong_move(failure: Failure, step: int, right: list[int]) -> Iterator[str]:
    """Replay the step that diverged under each mistake, and see which gives the port's labels."""
    given, labels = failure.case["input"], failure.got.get("labels")
    i, r, before = visit(failure.case, step)
    near = nearest_first(given["x"])(i, np.flatnonzero(np.equal(before, before[i])))

    def outcome(block: np.ndarray, may_open: bool = True) -> list[int]:
        partition = Partition(given["x"], before, as_prior(given["prior"]))
        gains = partition.deltas(block)[: partition.n_clusters + may_open]
        if gains.max() > 0:
            partition.move(block, int(gains.argmax()))
        return partition.labels.tolist()

    if max(right) > max(before) and labels == outcome(near[:r], may_open=False):
        yield NO_NEW_GROUP
    if "r" in given and labels in (outcome(near[1:r]), outcome(near[1 : r + 1])):
        yield BLOCK_OMITS_I


def _rounding(given: Json, got: Json) -> Iterator[str]:
    """Judge by the kind of input, for rounding errors cannot be reproduced digit for digit."""
    x, prior = np.array(given["x"]), as_prior(given["prior"])
    if abs(np.linalg.slogdet(prior.xi)[1]) > 700 and not is_finite(got.get("value")):
        yield OVERFLOW
    if (np.abs(x.mean(axis=0)) > 1e5 * (x.std(axis=0) + np.sqrt(np.diag(prior.xi)))).any():
        yield RAW_MOMENTS

"""Mistakes in the posterior of level 8, made on purpose to see which gives a port's numbers."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import gammaln, logsumexp, softmax

from .._support.arrays import Floats
from ..model._allocation import count_term
from ._inputs import as_k_prior
from ._judge import Failure, agrees, is_finite
from ._partitions import MOST_ROWS, icls_for_each_k, log_totals, log_w
from ._vectors import Json

NO_EMPTY = "no component may be empty. W(K) sums over every k from K up, and not k = K alone."
NO_LABELLINGS = "the factor k!/(k - K)! is dropped. It counts the labellings of a partition."
BEST_ONLY = "only the best partition of each K counts. Add up the weights of them all."
WITH_ZERO = "the Poisson prior includes k = 0. Restricted to k >= 1, it is 1/((e - 1) k!)."
K_PRIOR_IGNORED = "k_prior is ignored. The Poisson prior is only for cases that have none."
NOT_IN_LOGS = "the weights overflow or underflow. Add them as logs, after subtracting the largest."

# The exponential of a log beyond this leaves the range of double precision.
_LARGEST_LOG = 700
# The specification shows that a Poisson prior needs no more empty components than this.
_MOST_EMPTY = 20


def wrong_posterior(failure: Failure) -> Iterator[str]:
    """Yield the mistakes that give both the port's evidence and its probabilities."""
    case, value, p = failure.case, failure.got.get("value"), failure.got.get("p_clusters")
    if "value" in failure.got and not is_finite(value):
        if abs(case["expected"]["value"]) > _LARGEST_LOG:
            yield NOT_IN_LOGS
    elif len(case["input"]["x"]) <= MOST_ROWS:
        for cause, weights in _mistaken_weights(case["input"]):
            same_value = agrees(value, float(logsumexp(weights)), case)
            if same_value and agrees(p, softmax(weights).tolist(), case):
                yield cause


def _mistaken_weights(given: Json) -> Iterator[tuple[str, Floats]]:
    """Yield the log of the total weight that each mistake would give to each K."""
    n, alpha, icls = len(given["x"]), given["prior"]["alpha"], icls_for_each_k(given)
    totals, right_w = log_totals(icls, alpha), log_w(given)
    yield BEST_ONLY, right_w + log_totals([[max(some)] for some in icls], alpha)
    if listed := as_k_prior(given):
        poisson = {"x": given["x"], "prior": given["prior"]}
        yield K_PRIOR_IGNORED, log_w(poisson) + totals
        k = np.arange(1, max(n, *listed) + 1)
        with np.errstate(divide="ignore"):
            log_prior = np.log([listed.get(each, 0) for each in k.tolist()])
    else:
        yield WITH_ZERO, right_w + totals + math.log(1 - 1 / math.e)
        k = np.arange(1, n + _MOST_EMPTY + 1)
        log_prior = -math.log(math.e - 1) - gammaln(k + 1)
    terms = log_prior + count_term(alpha, k, n)
    yield NO_EMPTY, (terms + gammaln(k + 1))[:n] + totals
    yield NO_LABELLINGS, np.logaddexp.accumulate(terms[::-1])[::-1][:n] + totals

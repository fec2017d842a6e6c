"""Two rivals that are no answer themselves, but that a reader should be warned of."""

import numpy as np
from scipy.special import logsumexp, softmax

from ..._support.arrays import Floats
from ...families._descent import descend
from ..criterion.fit import Fit
from ..criterion.independent import Independent
from ..criterion.model import CLEAR_GAIN, parent_cost
from .cuts import longest_axis
from .partitions import Task, grown

# Overlapping groups are looked for up to this many. More could hardly hide in one cloud.
_MOST_OVERLAPPING = 5
# Nodes of Gauss–Hermite quadrature, which are ample for tens of items.
_NODES = 15
# Logits are kept within this bound, so that a level that never occurs has a finite one.
_LARGEST_LOGIT = 20.0
# A gain in the log likelihood that is too small to go on for.
_NEGLIGIBLE = 0.05


def overlapping_groups(one: Fit, task: Task, evidence_if_even: float) -> int | None:
    """Return the number of overlapping groups that is best, if it clearly beats one group.

    They must also beat rows that are spread evenly, which they would only tile.
    """
    best, to_beat, fit = None, max(one.value, evidence_if_even) + CLEAR_GAIN, one
    for k in range(2, min(_MOST_OVERLAPPING, task.most, len(one.labels) // 3) + 1):
        fit = grown(fit, task.cuts[:-1], to_beat)
        if fit.k < k or fit.value <= to_beat:
            break
        best, to_beat = k, fit.value
    return best


def is_one_scale(fit: Fit) -> bool:
    """Say whether one continuous trait describes the categories better than the groups do.

    Each level's logit is linear in a standard Gaussian trait, which quadrature integrates out.
    BIC turns the greatest likelihood into a log evidence.
    """
    model = fit.model
    if fit.k < 2 or [block[0].block for block in model.blocks] != ["categories"]:
        return False
    items = [feature._replace(parents=(), contexts=()) for feature in model.blocks[0]]
    part, weights = Independent.of(items, model.rows.values), model.rows.weights
    levels = part.first_family.levels
    n_parameters = 2 * np.sum(levels - 1)
    to_beat = fit.value - fit.shared + n_parameters / 2 * np.log(weights.sum() / (2 * np.pi))
    to_beat -= sum(len(f.parents) for f in model.blocks[0]) * parent_cost(len(model.features))
    # The trait starts along the direction in which the rows differ most.
    slopes = longest_axis(part.positions(fit.groups[0]), weights)
    start = np.append(np.log(weights @ part.statistics + 1), slopes / np.abs(slopes).max())
    return bool(_greatest_likelihood(part, weights, start) > to_beat)


def _greatest_likelihood(part: Independent, weights: Floats, start: Floats) -> float:
    nodes, masses = np.polynomial.hermite_e.hermegauss(_NODES)
    design, log_mass = np.column_stack([np.ones(_NODES), nodes]), np.log(masses / masses.sum())
    levels, n = part.first_family.levels, weights.sum()

    def of_item(by_level: Floats) -> Floats:
        return np.add.reduceat(by_level, np.cumsum(levels) - levels, axis=1).repeat(levels, axis=1)

    def loss(parameters: Floats) -> tuple[float, Floats]:
        logits = design @ parameters.reshape(2, -1)
        log_p = logits - np.log(of_item(np.exp(logits)))
        joint = log_p @ part.statistics.T + log_mass[:, None]
        counts = (softmax(joint, axis=0) * weights) @ part.statistics
        gradient = design.T @ (counts - of_item(counts) * np.exp(log_p))
        return -logsumexp(joint, axis=0) @ weights / n, -gradient.ravel() / n

    bound = np.full(len(start), _LARGEST_LOGIT)
    return -n * loss(descend(loss, start, -bound, bound, _NEGLIGIBLE / n))[0]

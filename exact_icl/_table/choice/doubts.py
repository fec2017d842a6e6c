"""Two rivals that are no answer themselves, but that a reader should be warned of."""

import numpy as np

from ..._support.arrays import Floats
from ...families._descent import descend
from ..criterion.categories import Categories
from ..criterion.fit import Fit
from ..criterion.model import CLEAR_GAIN, parent_cost
from .cuts import longest_axis
from .partitions import Task, grown

# Overlapping groups are looked for up to this many. More could hardly hide in one cloud.
_MOST_OVERLAPPING = 5
# Nodes of Gauss–Hermite quadrature, which are ample for tens of items.
_NODES = 15
# Logits are kept within this bound, so that a level that never occurs has a finite one.
_LARGEST_LOGIT = 20.0
# The climb pauses when a step gains under the first of these in log likelihood. It goes on to the
# second only if this many such steps could change the answer.
_SMALL_GAINS, _STEPS_TO_COME = (1.0, 0.05), 100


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
    if fit.k < 2 or not model.has_categories_alone:
        return False
    items = [feature._replace(parents=(), contexts=()) for feature in model.blocks[0]]
    part, weights = Categories.of(items, model.rows.values), model.rows.weights
    levels = part.first_family.levels
    n_parameters = 2 * np.sum(levels - 1)
    to_beat = fit.value - fit.shared + n_parameters / 2 * np.log(weights.sum() / (2 * np.pi))
    to_beat -= sum(len(f.parents) for f in model.blocks[0]) * parent_cost(len(model.features))
    # The trait starts along the direction in which the rows differ most.
    slopes = longest_axis(part.positions(fit.groups[0]), weights)
    start = np.append(np.log(weights @ part.statistics + 1), slopes / np.abs(slopes).max())
    return _likelihood_reaches(to_beat, part, weights, start)


def _likelihood_reaches(to_beat: float, part: Categories, weights: Floats, start: Floats) -> bool:
    nodes, masses = np.polynomial.hermite_e.hermegauss(_NODES)
    design, log_mass = np.column_stack([np.ones(_NODES), nodes]), np.log(masses / masses.sum())
    levels, n = part.first_family.levels, weights.sum()

    def of_item(by_level: Floats) -> Floats:
        return np.add.reduceat(by_level, np.cumsum(levels) - levels, axis=1).repeat(levels, axis=1)

    def loss(parameters: Floats) -> tuple[float, Floats]:
        logits = design @ parameters.reshape(2, -1)
        log_p = logits - np.log(of_item(np.exp(logits)))
        joint = (part.statistics @ log_p.T).T + log_mass[:, None]
        greatest = joint.max(axis=0)
        shares = np.exp(joint - greatest)
        total = shares.sum(axis=0)
        counts = (shares * (weights / total)) @ part.statistics
        gradient = design.T @ (counts - of_item(counts) * np.exp(log_p))
        return -(greatest + np.log(total)) @ weights / n, -gradient.ravel() / n

    bound = np.full(len(start), _LARGEST_LOGIT)
    for enough in _SMALL_GAINS:
        start = descend(loss, start, -bound, bound, enough / n)
        lacking = to_beat + n * loss(start)[0]
        if not 0 < lacking < _STEPS_TO_COME * enough:
            break
    return bool(lacking < 0)

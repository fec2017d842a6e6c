"""Choosing the model: propose one change, search again, and keep it if the criterion rises."""

from collections.abc import Hashable

from numpy.random import Generator

from .._engine.start import first_labels
from .changes import BOLD_CHANGES, CHANGES, Scope, first_model, with_correlation
from .criterion import CLEAR_GAIN, Fit, Model
from .labels import afresh, again, at_first, in_depth, searched
from .membership import Membership

# A round that gains less than this for each cell leaves only details for the next.
_SETTLED = 0.01


def choose(plainest: Model, scope: Scope, rng: Generator) -> Fit:
    """Return the best model that is found, with its labels."""
    task = scope.task
    start = Membership.whole(first_labels(task.known, task.k_range))
    best = searched(first_model(plainest, scope).fit(start), at_first, task, rng)
    if scope.wishes.covariance == "full":  # the cheaper model has found its start
        best = searched(with_correlation(best.model, scope).fit(best.member), afresh, task, rng)
    changes, tried = BOLD_CHANGES + CHANGES, set()
    while True:
        before = best
        for propose in changes:
            for model, member, search in propose(best, scope, rng):
                tried.add(_key(best.model, best.member))
                if _key(model, member) in tried:
                    continue
                tried.add(_key(model, member))
                rival = model.fit(member)
                # A change that was read off these groups, and still loses, is not worth a search.
                if search is not again or rival.score > best.score - 2 * CLEAR_GAIN:
                    rival = searched(rival, search, task, rng)
                    best = max(best, rival, key=lambda fit: fit.score)
        if best.score < before.score + max(CLEAR_GAIN, _SETTLED * plainest.cells.x.size):
            return searched(best, in_depth, task, rng)
        changes = CHANGES


def _key(model: Model, member: Membership) -> Hashable:
    return model.features, model.background, member.labels.tobytes()

"""Choosing the model: propose one change, search again, and keep it if the criterion rises."""

from numpy.random import Generator

from ..._engine.start import first_labels
from .changes import CHANGES, Scope, with_correlation
from .criterion import Fit, Model
from .labels import afresh, in_depth, searched
from .membership import Membership


def choose(plainest: Model, scope: Scope, rng: Generator) -> Fit:
    """Return the best model that is found, with its labels."""
    task = scope.task
    start = Membership.whole(first_labels(task.known, task.k_range))
    best = searched(plainest.fit(start), afresh, task, rng)
    if scope.wishes.covariance == "full":
        best = searched(with_correlation(plainest, scope).fit(best.member), afresh, task, rng)
    tried = {(best.model.features, best.model.background)}
    for _ in range(3):
        before = best
        for propose in CHANGES:
            for model, member, search in propose(best, scope, rng):
                if (model.features, model.background) not in tried:
                    tried.add((model.features, model.background))
                    rival = searched(model.fit(member), search, task, rng)
                    best = max(best, rival, key=lambda fit: fit.score)
        if best is before:
            break
    rival = searched(best, in_depth, task, rng)
    return rival

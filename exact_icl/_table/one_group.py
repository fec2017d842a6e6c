"""Whether a table has groups at all: the chosen model against one group, and against none."""

from collections.abc import Iterator

from numpy.random import Generator

from .changes import Scope, best_forms, first_model, with_correlation
from .choice import choose
from .criterion import CLEAR_GAIN, Fit, Model
from .labels import Task, afresh, searched

# Overlapping groups are looked for up to this many. More could hardly hide in one cloud.
_MOST_OVERLAPPING = 5


def chosen(plainest: Model, scope: Scope, rng: Generator) -> tuple[Fit, int | None]:
    """Choose the model. If it has one group, also say how many overlapping ones are better."""
    fit, task = choose(plainest, scope, rng), scope.task
    least, most = task.k_range
    if 1 < least == fit.member.k < most:
        # The ICL may have wanted fewer, so these groups must be allowed to overlap.
        return choose(
            plainest, scope._replace(task=task._replace(k_range=(least, least))), rng
        ), None
    if least > 1:
        return fit, None
    even = _only_tiles(fit, plainest)
    # One correlated group is no less plain than several independent ones, so here it pays nothing.
    waived = CLEAR_GAIN * (fit.member.k > 1 and "correlated" not in fit.model.kinds)
    # With one group and no background, relevance means nothing, so the plain statement is kept.
    settled = even or (fit.member.k == 1 and not fit.model.background)
    rivals = [
        one
        for one in _as_one_group(plainest, scope)
        if settled or one.score + waived * ("correlated" in one.model.kinds) > fit.score
    ]
    fit = max(rivals, key=lambda one: one.score, default=fit)
    return fit, _overlapping(fit, task, rng) if fit.member.k == 1 and not even else None


def _as_one_group(plainest: Model, scope: Scope) -> Iterator[Fit]:
    """Put all the rows in one group, in the forms that suit it, with each covariance allowed."""
    one = plainest.one
    model = best_forms(first_model(plainest, scope), one, scope.survey)
    if scope.wishes.covariance != "full":
        yield model.fit(one)
    if scope.wishes.covariance != "diagonal":
        yield with_correlation(model, scope).fit(one)


def _only_tiles(fit: Fit, plainest: Model) -> bool:
    """Say whether the rows are spread so evenly that no groups at all describe them better."""
    if any(feature.correlated and not feature.relevant for feature in fit.model.features):
        return False  # a regression cannot be uniform, so the comparison would be unfair
    evidence = plainest.alone.sum() - CLEAR_GAIN
    if fit.model.background:  # it is the groups that must gain clearly, over a background alone
        flat = fit.mixture._replace(ranges=plainest.ranges).log_background(plainest.cells.x)
        evidence = flat.sum() + plainest.alone[~fit.model.relevant].sum() + CLEAR_GAIN
    return bool(evidence + plainest.cells.log_jacobian.sum() > fit.icl)


def _overlapping(one: Fit, task: Task, rng: Generator) -> int | None:
    """Return the number of overlapping groups that is best, if it clearly beats one group.

    The ICL of one group is its log evidence, and that of fractional memberships bounds theirs.
    """
    best, to_beat = None, one.icl + CLEAR_GAIN
    for k in range(2, min(_MOST_OVERLAPPING, task.k_range[1], len(task.known) // 3) + 1):
        fit = searched(one, afresh, task._replace(k_range=(k, k)), rng)
        if fit.icl <= to_beat:
            break
        best, to_beat = k, fit.icl
    return best

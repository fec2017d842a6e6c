"""Runs of both algorithms, and exhaustive optima, in 50 digits. None hangs on rounding."""

import math

from tests import oracle

from . import inputs

EPSILON = 1e-8
GAIN_MARGIN, DISTANCE_MARGIN = 1e-4, 1e-6
# In a case about ties, no delta is nearer than this to a threshold of the rule for the best group.
# It is some 10,000 times the rounding error of those deltas.
THRESHOLD_MARGIN = EPSILON / 2


class NearTie(Exception):
    """A port could rightly decide otherwise, so the case must be drawn again."""


def without_near_ties(draw, *arguments, **options):
    while True:
        try:
            return draw(*arguments, **options)
        except NearTie:
            continue


def best_move(score, z, block, ties):
    """Return the labels after sending the block to its best group."""
    if not block:
        return z
    whole = len(block) == z.count(z[block[0]])
    targets = range(max(z) + (1 if whole else 2))  # staying put is among them
    deltas = [score(oracle.moved(z, block, g)) - score(z) for g in targets]
    best, *others = sorted(deltas, reverse=True)
    if ties:
        gaps = [best, *(best - delta for delta in others if best > EPSILON)]
        if any(abs(gap - EPSILON) < THRESHOLD_MARGIN for gap in gaps):
            raise NearTie
    elif others and best - others[0] < GAIN_MARGIN:
        raise NearTie
    if best <= EPSILON:
        return z
    return oracle.moved(z, block, min(g for g in targets if deltas[g] >= best - EPSILON))


def nearest(x, z, i, r, ties):
    others = sorted((math.dist(x[i], x[j]), j) for j in range(len(z)) if z[j] == z[i] and j != i)
    if 1 < r <= len(others):
        last = others[r - 2][0]
        close = [j for distance, j in others if abs(distance - last) < DISTANCE_MARGIN]
        # Duplicates, and mirror images about 0, stay tied even in a port that centres the data.
        images = {tuple(u if v else abs(u) for u, v in zip(x[j], x[i], strict=True)) for j in close}
        if others[r - 1][1] in close and not (ties and len(images) == 1):
            raise NearTie
    return [i, *(j for _, j in others)][:r]


def run(rng, x, z, prior, max_iter, number, first=None, ties=False):
    """Return the kind, the input and the expected answer of a run of Algorithm ``number``.

    ``first`` fixes the first visit, as (row, r). With ``ties``, a step may need the tie rules.
    """
    score, steps = oracle.scorer(x, prior), []
    given = {"x": x, "z": z, "prior": prior, "max_iter": max_iter}
    given["orders"] = [inputs.shuffled(rng, range(len(x))) for _ in range(max_iter)]
    if first:
        given["orders"][0].sort(key=lambda i: i != first[0])
    if number == 2:
        given["eta"] = [[round(rng.random(), 3) for _ in x] for _ in range(max_iter)]
        given["r"] = [[] for _ in range(max_iter)]
    for p, order in enumerate(given["orders"]):
        at_start = score(z)
        for j, i in enumerate(order):
            block = [i]
            if number == 2:
                r = sum(rng.random() < given["eta"][p][j] for _ in range(z.count(z[i])))
                given["r"][p].append(first[1] if first and not steps else r)
                block = nearest(x, z, i, given["r"][p][j], ties)
            z = best_move(score, z, block, ties)
            steps.append({"labels": z, "value": float(score(z))})
        if number == 1 and score(z) == at_start:
            break
    return f"algorithm_{number}", given, {"steps": steps}


def optimum(x, prior):
    score = oracle.scorer(x, prior)
    ranked = sorted(((score(z), z) for z in oracle.all_partitions(len(x))), reverse=True)
    if len(ranked) > 1 and ranked[0][0] - ranked[1][0] < GAIN_MARGIN:
        raise NearTie
    return {"value": float(ranked[0][0]), "labels": ranked[0][1]}

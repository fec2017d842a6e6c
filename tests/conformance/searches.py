"""Runs of both algorithms, and exhaustive optima, in 50 digits and with no near-ties."""

import math

from tests import oracle

from . import inputs

GAIN_MARGIN, DISTANCE_MARGIN = 1e-4, 1e-6


class NearTie(Exception):
    """A port could rightly decide otherwise, so the case must be drawn again."""


def best_move(score, z, block):
    """Return the labels after sending the block to its best group."""
    if not block:
        return z
    whole = len(block) == z.count(z[block[0]])
    targets = range(max(z) + (1 if whole else 2))  # staying put is among them
    ranked = sorted((oracle.moved(z, block, g) for g in targets), key=score, reverse=True)
    if len(ranked) > 1 and score(ranked[0]) - score(ranked[1]) < GAIN_MARGIN:
        raise NearTie
    return ranked[0]


def nearest(x, z, i, r):
    others = sorted((math.dist(x[i], x[j]), j) for j in range(len(z)) if z[j] == z[i] and j != i)
    if 1 < r <= len(others) and others[r - 1][0] - others[r - 2][0] < DISTANCE_MARGIN:
        raise NearTie
    return [i, *(j for _, j in others)][:r]


def run(rng, x, z, prior, max_iter, combined):
    """Return the draws that a run made, and the state after each of its steps."""
    score, steps = oracle.scorer(x, prior), []
    draws = {"orders": [inputs.shuffled(rng, range(len(x))) for _ in range(max_iter)]}
    if combined:
        draws["eta"] = [[round(rng.random(), 3) for _ in x] for _ in range(max_iter)]
        draws["r"] = [[] for _ in range(max_iter)]
    for p, order in enumerate(draws["orders"]):
        at_start = score(z)
        for j, i in enumerate(order):
            block = [i]
            if combined:
                r = sum(rng.random() < draws["eta"][p][j] for _ in range(z.count(z[i])))
                draws["r"][p].append(r)
                block = nearest(x, z, i, r)
            z = best_move(score, z, block)
            steps.append({"labels": z, "value": float(score(z))})
        if not combined and score(z) - at_start < GAIN_MARGIN:
            break
    return draws, steps


def optimum(x, prior):
    score = oracle.scorer(x, prior)
    ranked = sorted(((score(z), z) for z in oracle.all_partitions(len(x))), reverse=True)
    if len(ranked) > 1 and ranked[0][0] - ranked[1][0] < GAIN_MARGIN:
        raise NearTie
    return {"value": float(ranked[0][0]), "labels": ranked[0][1]}

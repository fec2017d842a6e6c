"""Made-up groups that are not Gaussian. Each function returns rows and their true labels."""

import numpy as np


def _arc(rng, n, start, stop, radius=1.0, noise=0.06):
    angle = rng.uniform(start, stop, n) * np.pi
    return radius * np.column_stack([np.cos(angle), np.sin(angle)]) + rng.normal(0, noise, (n, 2))


def _stacked(*groups):
    return np.vstack(groups), np.repeat(np.arange(len(groups)), list(map(len, groups)))


def crescents(rng, n=300):
    return _stacked(_arc(rng, n, 0, 1), _arc(rng, n, 1, 2) + np.array([1, 0.5]))


def uneven_rings(rng):
    """A thin, dense ring inside a broad, sparse one."""
    return _stacked(_arc(rng, 400, 0, 2, noise=0.05), _arc(rng, 200, 0, 2, 2, noise=0.2))


def touching(rng):
    """A crescent whose hollow holds a cloud, with a few rows between them."""
    return _stacked(_arc(rng, 300, 0, 1, noise=0.12), rng.normal(0, 0.2, (150, 2)))


def rings(rng):
    return _stacked(*(_arc(rng, 300 * r, 0, 2, r, noise=0.1) for r in (1, 2, 3)))


def ring_and_core(rng):
    return _stacked(_arc(rng, 400, 0, 2, noise=0.08), rng.normal(0, 0.15, (150, 2)))


def one_ring(rng):
    return _stacked(_arc(rng, 500, 0, 2))


def spirals(rng):
    angle = np.sqrt(rng.uniform(1, 9, (2, 500, 1))) * np.pi
    arms = angle * np.concatenate([np.cos(angle), np.sin(angle)], axis=2)
    return _stacked(*(arms * [[[1]], [[-1]]] + rng.normal(0, 0.25, arms.shape)))


def letters(rng):
    """An L, a T and a square, each uniform."""

    def bar(n, left, bottom, width, height):
        return rng.uniform([left, bottom], [left + width, bottom + height], (n, 2))

    ell = np.vstack([bar(150, 0, 0, 1, 6), bar(75, 1, 0, 3, 1)])
    tee = np.vstack([bar(125, 3, 5, 5, 1), bar(125, 5, 0, 1, 5)])
    return _stacked(ell, tee, bar(200, 7.5, 0, 3, 3))


def bananas(rng):
    """Three bent clouds that thin out towards their ends, in three dimensions."""
    t = rng.normal(size=(3, 250))
    bent = np.stack([t, t**2 / 2 + 3 * np.arange(3)[:, None], 0 * t], axis=2)
    return _stacked(*(bent + rng.normal(0, 0.2, bent.shape)))


def heavy_tails(rng):
    return _stacked(*(rng.standard_t(3, (400, 2)) + np.array([x, x / 2]) for x in (0, 9, 18)))


def fans(rng):
    """Two skewed clouds that lie back to back, askew to the axes."""
    first, second = rng.exponential(size=(2, 400, 2)) @ np.array([[1, 1], [-1, 1]])
    return _stacked(first, -second - np.array([0, 1]))


def clouds(rng):
    """Gaussians that lie five deviations apart, and so should not be joined."""
    return _stacked(*(rng.normal([x, y], 1, (150, 2)) for x in (0, 5) for y in (0, 5)))


def crescents_and_clutter(rng):
    x, labels = crescents(rng)
    clutter = rng.uniform([-2, -1.5], [3, 2], (40, 2))
    return np.vstack([x, clutter]), np.append(labels, [-1] * len(clutter))


SHAPES = (
    *(crescents, rings, ring_and_core, one_ring, spirals),
    *(uneven_rings, touching, letters, bananas, heavy_tails, fans, clouds, crescents_and_clutter),
)

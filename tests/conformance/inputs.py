"""Random inputs for the vectors, in short decimals.

Only ``Random.random`` is used, since Python promises that its stream will never change.
"""

import math


def below(rng, count):
    return int(rng.random() * count)


def choice(rng, options):
    return options[below(rng, len(options))]


def shuffled(rng, items):
    return sorted(items, key=lambda _: rng.random())


def noise(rng):
    """Close to standard normal."""
    return math.fsum(rng.random() for _ in range(12)) - 6


def prior(rng, b):
    alpha, tau = choice(rng, [0.5, 1, 2.5, 4, 10]), choice(rng, [0.001, 0.01, 0.1, 1.5])
    common = {"alpha": alpha, "tau": tau, "mu": [round(2 * noise(rng), 2) for _ in range(b)]}
    if b == 1 and rng.random() < 0.6:
        return common | {
            "gamma": choice(rng, [0.5, 1, 1.35, 3]),
            "delta": choice(rng, [0.1, 0.8, 2]),
        }
    # Whole numbers keep the product exactly symmetric.
    root = [[below(rng, 9) - 4 for _ in range(b)] for _ in range(b)]
    xi = [
        [(sum(u * v for u, v in zip(p, q, strict=True)) + 6 * (p is q)) / 20 for q in root]
        for p in root
    ]
    return common | {"nu": b + choice(rng, [-0.25, 0, 0.375, 1, 2.625, 7]), "xi": xi}


def points(rng, n, b, clusters=3, duplicates=False):
    centres = [[4 * noise(rng) for _ in range(b)] for _ in range(clusters)]
    x = [[round(c + 0.7 * noise(rng), 3) for c in choice(rng, centres)] for _ in range(n)]
    if duplicates:
        x[1::3] = x[: 3 * len(x[1::3]) : 3]
    return x


def labels(rng, n, k):
    """Labels that use each of 0…k−1."""
    return shuffled(rng, [*range(k), *(below(rng, k) for _ in range(n - k))])

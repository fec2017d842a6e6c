"""Cases aimed at one rule each, which random inputs would seldom or never exercise.

Like the levels that they end, each function yields (kind, description, input, expected).
"""

from tests import oracle
from tests.oracle import mp

from . import inputs, searches

# Two mirror images about mu = 0. Binary fractions keep the symmetry exact.
LEFT, RIGHT = [[-2.5], [-2], [-1.75], [-1]], [[2.5], [2], [1.75], [1]]
NARROW = {"alpha": 4, "tau": 0.01, "mu": [0], "nu": 6, "xi": [[2]]}


def narrow(b):
    xi = [[2 * (j == k) for j in range(b)] for k in range(b)]
    return NARROW | {"mu": [0] * b, "xi": xi}


def run_case(rng, description, number, x, z, prior, max_iter, **options):
    kind, given, expected = searches.without_near_ties(
        searches.run, rng, x, z, prior, max_iter, number, **options
    )
    return kind, f"Algorithm {number}: {description}", given, expected


def between(r, lead):
    """Return LEFT, RIGHT, and r copies of a row that gains ``lead`` more on the right."""

    def excess(position):
        score = oracle.scorer(LEFT + RIGHT + [[position]] * r, NARROW)
        return score([0] * 4 + [1] * (4 + r)) - score([0] * 4 + [1] * 4 + [0] * r) - lead

    return LEFT + RIGHT + [[float(mp.nstr(mp.findroot(excess, 0), 4)) if lead else 0]] * r


def best_group(rng):
    """The visited block lies between two groups of one size, so the log gammas cancel."""
    for number in (1, 2):
        r = number  # a pair of twins is the block in Algorithm 2
        left, right = [0] * 4 + [1] * 4, [1] * 4 + [0] * 4
        twins = [[-1], [-0.5], [0.25], [1]] * 2 + [[0.125]] * r
        starts = {
            "mirror-image groups tie, and the lower label wins": (between(r, 0), left, 2),
            "mirror-image groups tie, with their labels swapped": (between(r, 0), right, 2),
            "groups of duplicate rows tie, and the lower label wins": (twins, left, 2),
            "a higher label leads by 4e-9, so the lower wins": (between(r, 4e-9), left, 2),
            "a lower label leads by 4e-9, and wins": (between(r, 4e-9), right, 2),
            "a higher label leads by 3e-8, and wins": (between(r, 3e-8), left, 2),
            "a move gains exactly 0, so nothing moves": (between(r, 0), right, 1),
            "a move gains 4e-9, so nothing moves": (between(r, 4e-9), right, 1),
            "a move gains 3e-8, and is made": (between(r, 3e-8), left, 0),
            "a move gains 2e-6, and is made": (between(r, 2e-6), left, 0),
        }
        for description, (x, z, own) in starts.items():
            # A second pass would test when to stop as well.
            options = {"max_iter": 1, "first": (8, r), "ties": True}
            yield run_case(
                rng, f"at step 0 {description}", number, x, z + [own] * r, NARROW, **options
            )


def block_order(rng):
    """Rows 4 to 6 start in the wrong group, so the labels show which of them were in the block."""
    far = [[-3, -0.5], [-3, 0.5], [-2, -0.25], [-2, 0.25]]
    home = [[-u, v] for u, v in far]
    starts = {
        "two duplicates tie for the block's last place": ([[2.5, 0], [2, 0], [2.5, 0]], 5, 2),
        "two mirror images tie for the block's last place": ([[2, 0.5], [2, 0], [2, -0.5]], 5, 2),
        "two mirror images tie, in the other order": ([[2, -0.5], [2, 0.5], [2, 0]], 6, 2),
        "the block is the visited row, not its duplicate before or after": ([[2.5, 0]] * 3, 5, 1),
        "the block is the visited row, not an earlier duplicate": ([[2.5, 0]] * 3, 6, 1),
        "the visited row comes before its two earlier duplicates": ([[2.5, 0]] * 3, 6, 2),
    }
    for description, (strays, i, r) in starts.items():
        x, z, options = far + strays + home, [0] * 7 + [1] * 4, {"first": (i, r), "ties": True}
        yield run_case(rng, f"at step 0 {description}", 2, x, z, narrow(2), 1, **options)


def stopping(rng):
    for gain in (5e-3, 2e-4, 3e-8):
        description = f"the first pass gains only {gain:g}, and a second must follow"
        z = [0] * 4 + [1] * 4 + [0]
        yield run_case(rng, description, 1, between(1, gain), z, NARROW, 4, ties=True)


def long_runs(rng):
    for number, n, b, k, max_iter in [
        (1, 90, 1, 4, 8),
        (1, 60, 3, 6, 8),
        (2, 30, 2, 6, 12),
        (2, 40, 5, 5, 5),
    ]:
        x, z, prior = inputs.points(rng, n, b, 4), inputs.labels(rng, n, k), inputs.prior(rng, b)
        description = f"a long run from K = {k}, max_iter = {max_iter}: n = {n}, b = {b}"
        yield run_case(rng, description, number, x, z, prior, max_iter)
    # Subtracting this row from its group's statistics loses ten digits, for the rest of the run.
    for number in (1, 2):
        x, z = [[1e6], *inputs.points(rng, 29, 1)], inputs.labels(rng, 30, 3)
        description = "an outlier at 1e6 leaves its group at step 0, and the run goes on"
        yield run_case(rng, description, number, x, z, NARROW, 4, first=(0, 1))


def runs(rng):
    for cases in (best_group, block_order, stopping, long_runs):
        yield from cases(rng)


def optima(rng):
    """Far-apart rows, under a prior that expects tight groups spread widely."""

    def draw(n, b, k):
        centres = [[20 * inputs.noise(rng) for _ in range(b)] for _ in range(k)]
        z = inputs.labels(rng, n, k)
        x = [[round(c + 0.1 * inputs.noise(rng), 3) for c in centres[g]] for g in z]
        given = {"x": x, "prior": narrow(b) | {"tau": 0.001, "nu": 40}}
        expected = searches.optimum(**given)
        found = max(expected["labels"]) + 1
        return "optimum", f"Optimum with K = {found}: n = {n}, b = {b}", given, expected

    for shape in [(5, 2, 5), (6, 1, 5), (7, 2, 6), (8, 3, 8)]:
        yield searches.without_near_ties(draw, *shape)


def refusals(rng):
    """Each would be a sound prior if mu and 2 delta were repeated for each column."""
    for b, entries in [(2, 2), (3, 3), (2, 1)]:
        prior = {"alpha": 1, "tau": 1, "mu": [0] * entries, "gamma": 3, "delta": 1}
        given = {"x": inputs.points(rng, 3, b), "z": [0, 0, 1], "prior": prior}
        why = f"the Gamma form with b = {b}, and mu of length {entries}"
        yield "icl", f"Must be refused: {why}", given, {"refused": True}

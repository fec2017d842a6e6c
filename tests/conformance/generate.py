"""Write the conformance vectors: ``python -m tests.conformance.generate [--check]``.

Nothing here imports the package. Each level yields (kind, description, input, expected).
A released case keeps its id and its contents, so new cases go at the end of a level.
"""

import itertools
import json
import random
import sys
from pathlib import Path

from tests import oracle
from tests.oracle import mp

from . import aimed, beyond, inputs, searches

DATASETS = Path(__file__).parents[2] / "datasets"


def icl_case(description, x, z, prior):
    value = float(oracle.scorer(x, prior)(z))
    return "icl", description, {"x": x, "z": z, "prior": prior}, {"value": value}


def delta_case(description, x, z, prior, rows, group):
    score, after = oracle.scorer(x, prior), oracle.moved(z, rows, group)
    given = {"x": x, "z": z, "prior": prior, "rows": rows, "group": group}
    return "delta", description, given, {"value": float(score(after) - score(z)), "labels": after}


def shape(x, duplicates=False):
    return f"n = {len(x)}, b = {len(x[0])}" + ", with duplicate rows" * duplicates


def evidence_and_allocation(rng):
    for b, n in itertools.product([1, 1, 1, *range(2, 11)], [1, 2, 5, 14]):
        x, prior = inputs.points(rng, n, b, 1, duplicates=n == 5), inputs.prior(rng, b)
        expected = {"value": float(oracle.group_evidence(x, prior))}
        yield "group_evidence", f"One group: {shape(x, n == 5)}", {"x": x, "prior": prior}, expected
    sizes = [(1, 1), (2, 2), (6, 1), (6, 3), (7, 7), (40, 5), (200, 12)]
    for (n, k), alpha in itertools.product(sizes, [0.5, 1, 4]):
        gaps = alpha == 1
        z = [3 * g + 2 if gaps else g for g in inputs.labels(rng, n, k)]
        description = f"Allocation prior: n = {n}, K = {k}" + ", labels with gaps" * gaps
        expected = {"value": float(oracle.allocation_prior(z, alpha))}
        yield "allocation_prior", description, {"z": z, "alpha": alpha}, expected


def standardised(name):
    lines = (DATASETS / f"{name}.csv").read_text().split()[1:]
    columns = []
    for column in zip(*(map(mp.mpf, line.split(",")) for line in lines), strict=True):
        mean = mp.fsum(column) / len(column)
        sd = mp.sqrt(mp.fsum((v - mean) ** 2 for v in column) / (len(column) - 1))
        columns.append([round(float((v - mean) / sd), 10) for v in column])
    return [list(row) for row in zip(*columns, strict=True)]


def full_icl(rng):
    for b, (n, k) in itertools.product([1, 1, *range(2, 11)], [(2, 2), (5, 1), (9, 3), (20, 6)]):
        x, z = inputs.points(rng, n, b, duplicates=n == 9), inputs.labels(rng, n, k)
        z = [g * g for g in z] if k == 6 else z
        description = f"K = {k}, {shape(x, n == 9)}" + ", labels with gaps" * (k == 6)
        yield icl_case(description, x, z, inputs.prior(rng, b))

    x, z = standardised("galaxy"), [0] * 7 + [1] * 72 + [2] * 3
    printed = (-109.70, -105.17, -110.11, -111.51, -101.85, -103.10, -114.77, -104.03, -103.48)
    grid = itertools.product([0.1, 0.01, 0.001], [1, 0.1, 0.01])
    for (tau, delta), value in zip(grid, printed, strict=True):
        prior = {"alpha": 0.5, "tau": tau, "mu": [0], "gamma": 1, "delta": delta}
        description = f"Galaxy, 7/72/3, tau = {tau}, delta = {delta}; the paper prints {value:.2f}"
        yield icl_case(description, x, z, prior)

    x = standardised("baudry")
    partitions = Path(__file__).with_name("dataset3_labels.txt").read_text().splitlines()[1:]
    printed = (-770.37, -845.08, -1281.61, -764.57, -845.69, -1287.96)
    grid = itertools.product([0.1, 0.01], [0.1, 1, 10])
    for (tau, omega), digits, value in zip(grid, partitions, printed, strict=True):
        prior = {"alpha": 4, "tau": tau, "mu": [0, 0], "nu": 3, "xi": [[omega, 0], [0, omega]]}
        description = (
            f"Dataset 3, best known partition, tau = {tau}, omega = {omega}; "
            f"the paper's search reached {value:.2f}"
        )
        yield icl_case(description, x, list(map(int, digits)), prior)


def deltas(rng):
    for b in (1, 1, 2, 3, 5, 7, 10):
        # Group 1 is a single row, so that emptying it renumbers the groups above.
        z = inputs.shuffled(rng, [0] * 4 + [1] + [2] * 3 + [3] * 2)
        x, prior = inputs.points(rng, 10, b, duplicates=b == 3), inputs.prior(rng, b)
        of = [inputs.shuffled(rng, [i for i in range(10) if z[i] == g]) for g in range(4)]
        moves = {
            "One row to another group": (of[0][:1], 2),
            "One row to a new group": (of[2][:1], 4),
            "One row to its own group": (of[0][:1], 0),
            "One row leaves a singleton behind": (of[3][:1], 1),
            "A singleton joins a lower group": (of[1], 0),
            "A singleton joins a higher group": (of[1], 3),
            "A singleton to a new group": (of[1], 4),
            "A block to another group": (of[0][:3], 3),
            "A block to a new group": (of[0][:2], 4),
            "A merge into a lower group": (of[2], 0),
            "A merge into a higher group": (of[0], 2),
            "A whole group to a new group": (of[2], 4),
            "An empty block": ([], 1),
        }
        for name, (rows, group) in moves.items():
            yield delta_case(f"{name}: {shape(x, b == 3)}", x, z, prior, rows, group)
    x, prior = [[-1.5], [0.25], [4]], inputs.prior(rng, 1)
    yield delta_case("The only group splits", x, [0, 0, 0], prior, [2], 1)
    yield delta_case("The last two groups merge", x, [0, 0, 1], prior, [0, 1], 1)


def runs(rng):
    def draw(number, b, n, k, max_iter):
        x, z = inputs.points(rng, n, b, duplicates=n == 9), inputs.labels(rng, n, k)
        kind, given, expected = searches.run(rng, x, z, inputs.prior(rng, b), max_iter, number)
        description = f"Algorithm {number} from K = {k}, max_iter = {max_iter}: {shape(x, n == 9)}"
        return kind, description, given, expected

    settings = [(4, 1, 3), (6, 6, 4), (9, 2, 1), (12, 4, 4)]
    for number, b, setting in itertools.product([1, 2], [1, 2, 2, 3, 6], settings):
        yield searches.without_near_ties(draw, number, b, *setting)
    yield from aimed.runs(rng)


def optima(rng):
    def draw(n, b):
        given = {"x": inputs.points(rng, n, b, duplicates=n == 6), "prior": inputs.prior(rng, b)}
        return "optimum", f"Optimum: {shape(given['x'], n == 6)}", given, searches.optimum(**given)

    sizes = [*itertools.product([1, 3, 5, 6, 7], [1, 2, 4, 9]), (8, 1), (8, 2)]
    for n, b in sizes:
        yield searches.without_near_ties(draw, n, b)
    yield from aimed.optima(rng)


def hard(rng):
    z = [0, 0, 0, 0, 1, 1, 1, 2]

    def both(description, x, prior):
        yield icl_case(f"{description}: {shape(x)}", x, z, prior)
        yield delta_case(f"{description}, and row 0 moves: {shape(x)}", x, z, prior, [0], 3)

    def plain(b, mu=0, xi=1, **changes):
        matrix = [[xi * (1 if j == k else 0.25) for j in range(b)] for k in range(b)]
        return {"alpha": 4, "tau": 0.01, "mu": [mu] * b, "nu": b + 1.5, "xi": matrix} | changes

    for b, offset in itertools.product([1, 2, 5], [1e7, 1e9]):
        x = [[v + offset for v in row] for row in inputs.points(rng, 8, b)]
        yield from both(f"Data and mu offset by {offset:g}", x, plain(b, mu=offset))
    for b, scale in [(1, 1e9), (3, 1e-9), (10, 1e20), (10, 1e-20), (4, 1e60), (4, 1e-60)]:
        x = [[v * scale for v in row] for row in inputs.points(rng, 8, b)]
        yield from both(f"Data and prior scaled by {scale:g}", x, plain(b, xi=scale * scale))
    for outlier in ([1e8], [1e8, 0.5], [0.5, -1e8, 2], [1e4, 1e4]):
        x = [outlier, *inputs.points(rng, 7, len(outlier))]
        yield from both(f"Row 0 is the outlier {outlier}", x, plain(len(outlier)))
    x = inputs.points(rng, 8, 2)
    yield from both("All rows are the same", [x[0]] * 8, plain(2, xi=1e-6))
    yield from both("A column is the sum of two others", [[u, v, u + v] for u, v in x], plain(3))
    for name, value in [
        ("nu", 1.000001),
        ("nu", 1e5),
        ("alpha", 1e-8),
        ("alpha", 1e5),
        ("tau", 1e-12),
        ("tau", 1e9),
    ]:
        yield from both(f"{name} = {value}", x, plain(2, **{name: value}))

    gamma = {"alpha": 1, "tau": 1, "mu": [0], "gamma": 1, "delta": 1}
    refusals = {
        "alpha is 0": plain(2, alpha=0),
        "alpha is negative": plain(2, alpha=-0.5),
        "tau is 0": plain(2, tau=0),
        "tau is negative": plain(2, tau=-20),
        "nu equals b - 1": plain(2, nu=1),
        "nu is below b - 1": plain(2, nu=0.5),
        "xi is singular": plain(2) | {"xi": [[1, 2], [2, 4]]},
        "xi is indefinite": plain(2) | {"xi": [[1, 3], [3, 1]]},
        "xi is negative definite, with a positive determinant": plain(2, xi=-1),
        "xi is not symmetric": plain(2) | {"xi": [[2, 0.5], [0, 2]]},
        "xi has the wrong size": plain(2) | {"xi": [[1]]},
        "mu has the wrong length": plain(2) | {"mu": [0]},
        "the prior has more dimensions than the data": plain(3),
        "gamma is 0": gamma | {"gamma": 0},
        "delta is negative": gamma | {"delta": -1},
    }
    for why, prior in refusals.items():
        rows = [row[:1] for row in x[:3]] if "gamma" in prior else x[:3]
        given = {"x": rows, "z": [0, 0, 1], "prior": prior}
        yield "icl", f"Must be refused: {why}", given, {"refused": True}
    yield from aimed.refusals(rng)


LEVELS = {
    "group evidence and allocation prior": evidence_and_allocation,
    "the full ICL": full_icl,
    "deltas": deltas,
    "whole runs": runs,
    "global optima": optima,
    "hard numbers and bad priors": hard,
    "other families": beyond.families,
    "the posterior of K": beyond.posteriors,
}


def level_text(level, title):
    """One case on each line, so that a change shows as a small difference."""
    absolute, relative = (1e-5, 1e-9) if level == 6 else (1e-8, 1e-10)
    lines = []
    for number, fields in enumerate(LEVELS[title](random.Random(level)), 1):
        case = {"id": f"{level}-{number:03}"}
        case |= zip(("kind", "description", "input", "expected"), fields, strict=True)
        case["tolerance"] = {"absolute": absolute, "relative": relative}
        lines.append(json.dumps(case, separators=(",", ":")))
    head = json.dumps(
        {"format": "exact-icl-conformance", "version": 1, "level": level, "title": title}
    )
    return head[:-1] + ', "cases": [\n' + ",\n".join(lines) + "\n]}\n"


if __name__ == "__main__":
    for level, title in enumerate(LEVELS, 1):
        path, text = DATASETS / "conformance" / f"level-{level}.json", level_text(level, title)
        if sys.argv[1:] != ["--check"]:
            path.write_text(text, newline="\n")
        elif path.read_text() != text:
            sys.exit(f"{path.name} is out of date. Run python -m tests.conformance.generate.")
    print("The conformance vectors are current.")

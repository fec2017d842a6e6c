"""The cases of levels 7 and 8, which go beyond the paper."""

import itertools

from . import inputs, sequential

TITLES = {"diagonal": "Gaussian", "categorical": "categories", "poisson": "counts"}


def column(rng, family):
    if family == "diagonal":
        return {
            "family": family,
            "tau": inputs.choice(rng, [0.01, 0.1, 1.5]),
            "mu": round(2 * inputs.noise(rng), 2),
            "nu": inputs.choice(rng, [0.75, 1, 2, 4.625]),
            "xi": inputs.choice(rng, [0.2, 0.7, 3]),
        }
    if family == "categorical":
        m = inputs.choice(rng, [2, 3, 5])
        return {"family": family, "beta": [inputs.choice(rng, [0.25, 1, 2.5]) for _ in range(m)]}
    gamma, delta = inputs.choice(rng, [0.5, 1, 3.25]), inputs.choice(rng, [0.1, 0.4, 2])
    return {"family": family, "gamma": gamma, "delta": delta}


def cell(rng, column):
    if column["family"] == "diagonal":
        return round(3 * inputs.noise(rng), 3)
    return inputs.below(rng, len(column["beta"]) if "beta" in column else 12)


def table(rng, n, columns, gaps):
    """With gaps, one cell of the first row is missing, and about a quarter of the others."""
    x = [[cell(rng, column) for column in columns] for _ in range(n)]
    if gaps:
        x = [[None if rng.random() < 0.25 else value for value in row] for row in x]
        x[0][-1] = None
    return x


def three_cases(description, x, z, columns, alpha, new_row):
    for kind, derive, more in [
        ("family_evidence", sequential.evidence, {}),
        ("family_predictive", sequential.predictive, {"new_row": new_row}),
        ("family_icl", sequential.icl, {"z": z, "alpha": alpha}),
    ]:
        given = {"x": x, "columns": columns} | more
        yield kind, description, given, {"value": float(derive(**given))}


def families(rng):
    tables = [[family] * b for family in TITLES for b in (1, 3)]
    tables += [list(TITLES), inputs.shuffled(rng, [*TITLES] * 2)]
    for names, (n, k), gaps in itertools.product(tables, [(3, 2), (12, 4)], [False, True]):
        columns = [column(rng, name) for name in names]
        *x, new_row = table(rng, n + 1, columns, gaps)
        z = [g * g for g in inputs.labels(rng, n, k)]
        what = TITLES[names[0]] if len(set(names)) == 1 else "all three families"
        description = f"{what.capitalize()}: n = {n}, b = {len(names)}"
        description += ", with gaps" if gaps else ""
        yield from three_cases(description, x, z, columns, inputs.choice(rng, [0.5, 4]), new_row)

    columns, empty = [column(rng, name) for name in TITLES], [None] * 3
    *x, new_row = table(rng, 5, columns, gaps=False)
    for description, rows, new in [
        ("Row 0 is empty, and so is any new row", [empty, *x[1:]], empty),
        ("Group 1 has only an empty row", [*x[:3], empty], new_row),
        ("Every cell of x is missing", [empty] * 4, new_row),
        *(
            (f"Column {j} of x is empty", [[*r[:j], None, *r[j + 1 :]] for r in x], new_row)
            for j in range(3)
        ),
    ]:
        yield from three_cases(description, rows, [0, 0, 0, 1], columns, 2.5, new)
    yield from three_cases("One row", x[:1], [0], columns, 2.5, new_row)

    gaussian = {"family": "diagonal", "tau": 0.1, "mu": 1e6, "nu": 2, "xi": 0.5}
    counts = {"family": "poisson", "gamma": 2, "delta": 0.002}
    for description, only, (*cells, new) in [
        ("Data and mu offset by 1e6", gaussian, [1e6 + v for v in (0.3, -1.1, 4.2, 5.6, 0.9)]),
        ("Counts whose factorials overflow", counts, [180, 240, 3100, 2950, 1000]),
        ("Counts that are all 0", counts, [0] * 5),
        (
            "Most categories never occur",
            {"family": "categorical", "beta": [0.5] * 9},
            [2] * 4 + [7],
        ),
        ("Only one category", {"family": "categorical", "beta": [2]}, [0] * 5),
    ]:
        yield from three_cases(description, [[v] for v in cells], [0, 0, 1, 1], [only], 4, [new])


def posterior_case(description, **given):
    value, p = sequential.posterior(**given)
    description = f"{description}: n = {len(given['x'])}, b = {len(given['x'][0])}"
    return "posterior", description, given, {"value": float(value), "p_clusters": [*map(float, p)]}


def posteriors(rng):
    for n, b in [*itertools.product([1, 2, 3, 5, 6], [1, 2, 4]), (7, 1), (8, 2)]:
        x, prior = inputs.points(rng, n, b, duplicates=n == 6), inputs.prior(rng, b)
        yield posterior_case("The Poisson prior on k", x=x, prior=prior)
    k_priors = {
        "k is uniform from 1 to 8": [0.125] * 8,
        "k is at most 3": [0.25, 0.25, 0.5],
        "k is 1": [1],
        "k is 2 or 4": [0, 0.75, 0, 0.25],
        "k is 40": [0] * 39 + [1],
    }
    for (description, k_prior), (n, b) in itertools.product(k_priors.items(), [(4, 1), (6, 2)]):
        x, prior = inputs.points(rng, n, b), inputs.prior(rng, b)
        yield posterior_case(description, x=x, prior=prior, k_prior=k_prior)
    for scale in (1e40, 1e-40):
        x = [[v * scale for v in row] for row in inputs.points(rng, 6, 2)]
        xi = [[scale * scale, 0], [0, scale * scale]]
        prior = {"alpha": 4, "tau": 0.1, "mu": [0, 0], "nu": 3, "xi": xi}
        yield posterior_case(f"Data and prior scaled by {scale:g}", x=x, prior=prior)

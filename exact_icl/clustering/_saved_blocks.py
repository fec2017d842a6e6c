"""Each family's prior and sums, to and from the fields of a model file."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._engine.gaussian_prior import ALPHA
from .._support.arrays import Floats
from .._support.json_fields import Field
from .._table import correlated
from .._table.features import Feature
from .._table.mixture import Block
from ..families import Categorical, Counts, Diagonal, Gaussian
from ..model.prior import Prior

#: The kinds of variable that each family describes.
KINDS = {
    "gaussian": ("numbers",),
    "diagonal": ("numbers",),
    "poisson": ("counts",),
    "categorical": ("categories", "special"),
}
#: Past this many rows, or a prior worth as many, floats no longer count in ones.
MOST_ROWS = 1e15
# The ranges of a prior's weight, and of its other positive numbers, whose squares must be held.
WEIGHT, _POSITIVE = (1 / MOST_ROWS, MOST_ROWS), (1e-300, 1e300)


def block_fields(block: Block) -> dict[str, Any]:
    """Return a block as JSON values. Its numbers are centred, so their prior mean is 0."""
    family, sums = block.family, block.sums
    if isinstance(family, Gaussian):
        name, prior = "gaussian", _named(family.prior, "tau", "nu", "xi")
        parts = zip(
            ("n", "mean", "root"), correlated.arithmetic(family).unpacked(sums), strict=True
        )
    elif isinstance(family, Diagonal):
        name, prior = "diagonal", _named(family, "tau", "nu", "xi")
        parts = zip(("n", "total", "squares"), np.hsplit(sums, 3), strict=True)
    elif isinstance(family, Counts):
        name, prior = "poisson", _named(family, "shape", "rate")
        parts = zip(("n", "total", "log_factorials"), np.hsplit(sums, 3), strict=True)
    else:
        name, prior = "categorical", _named(family, "beta")
        parts = zip(("n",), [sums], strict=True)
    return {
        "family": name,
        "variables": block.columns.tolist(),
        "prior": prior,
        "sums": {key: part.tolist() for key, part in parts},
    }


def read_block(field: Field, features: Sequence[Feature], k: int) -> Block:
    """Return the block of k components that ``field`` describes."""
    name, places = field.at("family").one_of(list(KINDS)), field.at("variables").each(1)
    columns = [place.whole(len(features)) for place in places]
    for place, j in zip(places, columns, strict=True):
        if features[j].kind not in KINDS[name]:
            place.refuse(f"a variable of {KINDS[name][0]}")
    read = _READERS[name]
    family, sums = read(field.at("prior"), field.at("sums"), k, [features[j] for j in columns])
    return Block(family, np.array(columns), np.hstack([part.reshape(k, -1) for part in sums]))


def _named(owner: Any, *names: str) -> dict[str, Any]:
    return {name: np.asarray(getattr(owner, name)).tolist() for name in names}


def _gaussian(prior: Field, sums: Field, k: int, used: list[Feature]) -> tuple[Any, list[Floats]]:
    b = len(used)
    tau, nu = (prior.at(name).number(*WEIGHT) for name in ("tau", "nu"))
    mu, xi = np.zeros(b), prior.at("xi").numbers((b, b))
    return Gaussian(Prior(ALPHA, tau, mu, nu, xi)), [
        sums.at("n").numbers((k,), 0, MOST_ROWS),
        sums.at("mean").numbers((k, b)),
        sums.at("root").numbers((k, b, b)),
    ]


def _diagonal(prior: Field, sums: Field, k: int, used: list[Feature]) -> tuple[Any, list[Floats]]:
    b = len(used)
    tau, nu = (prior.at(name).number(*WEIGHT) for name in ("tau", "nu"))
    mu, xi = np.zeros(b), prior.at("xi").numbers((b,), *_POSITIVE)
    n, total = sums.at("n").numbers((k, b), 0, MOST_ROWS), sums.at("total").numbers((k, b))
    squares = sums.at("squares").numbers((k, b), 0)
    # By Cauchy and Schwarz, with room for rounding.
    if (np.abs(total) > np.sqrt(n) * np.sqrt(squares) * (1 + 1e-6)).any():
        sums.at("total").refuse("within what n and squares allow")
    return Diagonal(tau, mu, nu, xi), [n, total, squares]


def _poisson(prior: Field, sums: Field, k: int, used: list[Feature]) -> tuple[Any, list[Floats]]:
    b = len(used)
    shape, rate = (
        prior.at("shape").numbers((b,), *WEIGHT),
        prior.at("rate").numbers((b,), *_POSITIVE),
    )
    n, total = sums.at("n").numbers((k, b), 0, MOST_ROWS), sums.at("total").numbers((k, b), 0)
    return Counts(shape, rate), [n, total, sums.at("log_factorials").numbers((k, b), 0)]


def _categorical(
    prior: Field, sums: Field, k: int, used: list[Feature]
) -> tuple[Any, list[Floats]]:
    levels = [feature.n_levels for feature in used]
    family = Categorical(levels, prior.at("beta").numbers((sum(levels),), *WEIGHT))
    return family, [sums.at("n").numbers((k, sum(levels)), 0, MOST_ROWS)]


_READERS = {
    "gaussian": _gaussian,
    "diagonal": _diagonal,
    "poisson": _poisson,
    "categorical": _categorical,
}

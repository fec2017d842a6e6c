"""A fit as one family and one complete table, which is what a sampler needs."""

import numpy as np
from numpy.random import Generator

from ..._support.arrays import Bools, Floats, Ints
from ...families import Family, Product
from ..criterion import hidden
from ..criterion.categories import Categories
from ..criterion.cells import discrete_cells
from ..criterion.correlated import Correlated, shapes_of
from ..criterion.fit import Fit, own_groups
from ..criterion.groups import Groups


def completed(fit: Fit, rows: Ints, rng: Generator) -> tuple[Floats, Family, Bools]:
    """Draw whatever is hidden in ``rows``, which may repeat, from each one's own group.

    Also say which rows had a gap or a wide interval, where the draw leans on that group.
    """
    model = fit.model.with_rows(fit.model.rows.take(rows))
    own, columns = own_groups(fit)[:, rows], []
    leaning = np.zeros(len(rows), bool)
    for part, groups in zip(model.parts, fit.groups, strict=True):
        if isinstance(part, Correlated):
            columns.append(_drawn(part.cells, groups, own, rng))
            leaning |= np.isnan(part.cells.x).any(axis=1)
            if part.cells.low is not None:
                leaning |= ~np.isnan(part.cells.low).all(axis=1)
        elif isinstance(part, Categories):
            columns.append(discrete_cells(part.features, model.rows.values))
        else:
            columns.append(part.x + _noise(part.variance, part.x.shape, rng))
    ends = np.cumsum([x.shape[1] for x in columns])
    places = np.split(np.arange(ends[-1]), ends[:-1])
    families = [groups.family for groups in fit.groups]
    family = Product(zip(families, places, strict=True)) if families[1:] else families[0]
    return np.hstack(columns), family, leaning


def _drawn(cells: hidden.Cells, groups: Groups, own: Bools, rng: Generator) -> Floats:
    x, shapes = np.empty_like(cells.x), shapes_of(groups)
    for found in hidden.completions(cells, shapes, own):
        noise = _noise(found.variance, found.variance.shape, rng)
        offset = found.offset + (noise if cells.axes is None else noise @ cells.axes)
        if groups.freedom < np.inf:  # a Student-t row times the root of its scale is Gaussian
            shape = (groups.freedom + found.observed) / 2
            offset *= np.sqrt(rng.gamma(shape, 2 / (groups.freedom + found.distance)))[:, None]
        if (gaps := found.gaps) is not None:
            columns = gaps.columns[gaps.kind]
            normal = rng.normal(size=columns.shape)[:, :, None]
            draws = np.linalg.cholesky(gaps.covariance)[gaps.kind] @ normal
            real = columns < x.shape[1]
            offset[gaps.pairs[np.argwhere(real)[:, 0]], columns[real]] += draws[real, 0]
        x[found.row] = shapes.mean[found.group] + offset
    return x


def _noise(variance: Floats, shape: tuple[int, ...], rng: Generator) -> Floats:
    """Return uniform noise, which is exactly what rounding took away."""
    return np.sqrt(12 * variance) * rng.uniform(-1 / 2, 1 / 2, shape)

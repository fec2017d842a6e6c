"""A cell is an interval of a hidden Gaussian number.

A rounded number, a rating, a value beyond a limit and a gap are intervals of growing width. The
evidence has no closed form for them. So the hidden values of each row get a distribution q, and

    log evidence ≥ log_evidence(E_q[sums]) + entropy(q)

by Jensen's inequality, whatever q is. The bound is tightest if q is the group's own Gaussian,
cut off at the interval's ends. On a narrow interval that is flat, and on a gap it is whole.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from ..._support.arrays import Bools, Floats, Ints, close_gaps, totals
from ...families._arithmetic import CHUNK
from ...model._conjugate import log_det
from .tails import LOG_2PI, expected_scale, log_kernel

# Each hidden number is guessed from the others in its row. A third round changes little.
_ROUNDS = 2
# An interval further than this from the mean, in deviations, is guessed as if it were this far.
_FARTHEST = 30.0
# Nothing counts beyond this. An end further out would underflow, which is slow.
_NO_MASS = 36.0


class Gaps(NamedTuple):
    """The P patterns of missing cells, of which the fullest has M."""

    pattern: Ints  # (n,): each row's
    columns: Ints  # (P, M): the missing columns of each, padded with columns from b up
    size: Ints  # (P,)


class Cells(NamedTuple):
    """Numbers, with a first guess at each hidden one that takes no account of the groups."""

    x: Floats  # (n, b): the mean of q, or NaN for a gap
    variance: Floats  # (n, b)
    entropy: Floats  # (n,): of q on the wide intervals. That of narrow ones is in the Jacobian
    log_jacobian: Floats  # (n,)
    low: Floats | None = None  # (n, b): the ends of the wide intervals, and NaN elsewhere
    high: Floats | None = None
    gaps: Gaps | None = None
    axes: Floats | None = None  # (B, b): if x is B columns projected, ``variance`` is of those


class Shapes(NamedTuple):
    """The Gaussian or Student-t of each of K groups."""

    mean: Floats  # (K, b)
    whitener: Floats  # (K, b, b): W, where W Wᵀ is the precision matrix
    freedom: Floats  # (K,), all infinite for Gaussians


class GapShapes(NamedTuple):
    """The covariance of gaps given the rest of a row, which depends on group and pattern alone."""

    pairs: Ints  # those of a completion that have a gap
    kind: Ints  # of each of those pairs, among the D combinations of a group and a pattern
    group: Ints  # (D,)
    columns: Ints  # (D, M)
    covariance: Floats  # (D, M, M)


class Completion(NamedTuple):
    """What groups make of rows, for m pairs of a group and a row, in order of group."""

    group: Ints
    row: Ints
    offset: Floats  # (m, b): the mean of each hidden number, less the group's
    variance: Floats  # (m, b), apart from the gaps
    distance: Floats  # (m,): the expected squared Mahalanobis distance of the observed cells
    observed: Any  # (m,), or one number for all: the cells that are not gaps
    entropy: Floats  # (m,): of q, less 1/2 for each gap
    gaps: GapShapes | None

    def by_group(self) -> Iterator[tuple[int, slice]]:
        return _runs(self.group)


def truncated(low: Floats, high: Floats, mean: Any, sd: Any) -> tuple[Floats, Floats, Floats]:
    """Return the mean, the variance and the entropy of a Gaussian cut off at two ends."""
    mean = np.clip(mean, low - _FARTHEST * sd, high + _FARTHEST * sd)
    a, b = (low - mean) / sd, (high - mean) / sd
    # Reflect the interval into the lower tail, where probabilities keep their digits.
    side = np.where(a > -b, -1.0, 1.0)
    a, b = np.maximum(np.minimum(a, -b), -_NO_MASS), np.minimum(-a, b)
    b = np.minimum(b, _NO_MASS)
    mass = np.maximum(ndtr(b) - ndtr(a), np.finfo(float).tiny)
    at_a, at_b = (np.exp(-(end * end + LOG_2PI) / 2) / mass for end in (a, b))
    first, second = at_a - at_b, 1 + a * at_a - b * at_b
    entropy = np.log(mass * sd) + (LOG_2PI + second) / 2
    return mean + side * sd * first, sd * sd * np.maximum(second - first * first, 0), entropy


def log_density(
    cells: Cells,
    shapes: Shapes,
    wanted: Bools | None = None,
    completed: list[Completion] | None = None,
) -> Floats:
    """Bound the log probability of each row in each group, in an array of shape (K, n).

    With no wide interval it is exact. Any pair that is not ``wanted`` gets −∞. The pairs
    are ``completed`` here, unless that has been done.
    """
    k, b = shapes.mean.shape
    density, log_root = np.full((k, len(cells.x)), -np.inf), log_det(shapes.whitener) / 2
    for found in completed or completions(cells, shapes, wanted):
        kernel = log_kernel(found.distance, found.observed, freedom_of(shapes, found.group))
        of_gaps = (b - found.observed) * LOG_2PI / 2
        density[found.group, found.row] = kernel + log_root[found.group] + found.entropy - of_gaps
    return density


def freedom_of(shapes: Shapes, group: Ints) -> Any:
    """Return the freedom of each of these groups, as one number if they all have the same."""
    return (
        shapes.freedom[group] if (shapes.freedom != shapes.freedom[0]).any() else shapes.freedom[0]
    )


def completions(cells: Cells, shapes: Shapes, wanted: Bools | None) -> Iterator[Completion]:
    """Find q for each pair of a group and a row that is wanted, a few whole groups at a time."""
    if wanted is None:
        wanted = np.ones((len(shapes.mean), len(cells.x)), bool)
    group, row = np.divmod(np.flatnonzero(wanted), wanted.shape[1])
    batch = np.cumsum(np.bincount(group)) * numbers_in_a_pair(cells) // CHUNK
    for _, some in _runs(batch[group]):
        yield _complete(cells, shapes, group[some], row[some])


def numbers_in_a_pair(cells: Cells) -> int:
    """Return about how many numbers it takes to complete one row for one group."""
    return cells.variance.shape[1] + (0 if cells.gaps is None else cells.gaps.columns.shape[1] ** 2)


def _complete(cells: Cells, shapes: Shapes, group: Ints, row: Ints) -> Completion:
    """Update the gaps, the wide intervals and the scale in turn, each given the others."""
    offset = cells.x.take(row, axis=0) - shapes.mean.take(group, axis=0)
    variance, entropy, runs = (
        cells.variance.take(row, axis=0),
        cells.entropy[row],
        list(_runs(group)),
    )
    precision, b = shapes.whitener @ shapes.whitener.swapaxes(1, 2), offset.shape[1]
    freedom, observed, gaps = freedom_of(shapes, group), np.array(b), None
    own = np.square(shapes.whitener if cells.axes is None else cells.axes @ shapes.whitener).sum(2)

    def distance() -> Floats:
        whitened = _times(offset, shapes.whitener, runs)
        return np.einsum("ij,ij->i", whitened, whitened) + _times(variance, own, runs)

    def fill_gaps() -> None:
        if gaps is not None:
            _move_gaps(offset, _times(offset, precision, runs), gaps)

    if cells.gaps is not None:
        observed = b - cells.gaps.size[cells.gaps.pattern[row]]
        gaps = _gap_shapes(cells.gaps, precision, group, row)
        offset[np.isnan(offset)] = 0
        fill_gaps()
    if cells.low is not None and cells.high is not None:
        low, high = cells.low.take(row, axis=0), cells.high.take(row, axis=0)
        wide = np.flatnonzero(~np.isnan(low))
        i, j = np.divmod(wide, b)
        mean, own_of_cell = shapes.mean[group[i], j], own[group[i], j]
        low, high = low.ravel()[wide] - mean, high.ravel()[wide] - mean
        for _ in range(_ROUNDS):
            scale: Any = 1.0
            if np.any(freedom < np.inf):
                scale = expected_scale(distance(), observed, freedom)[i]
            pull = _times(offset, precision, runs).ravel()[wide]
            given_the_rest = offset.ravel()[wide] - pull / own_of_cell
            moments = truncated(low, high, given_the_rest, 1 / np.sqrt(scale * own_of_cell))
            offset.ravel()[wide], variance.ravel()[wide], of_cells = moments
            fill_gaps()
        entropy = totals(i, of_cells, len(row))
    if gaps is not None:
        entropy += (b - observed) * LOG_2PI / 2
        entropy[gaps.pairs] += np.linalg.slogdet(gaps.covariance)[1][gaps.kind] / 2
    return Completion(group, row, offset, variance, distance(), observed, entropy, gaps)


def _gap_shapes(gaps: Gaps, precision: Floats, group: Ints, row: Ints) -> GapShapes:
    """Invert the part of each precision matrix that belongs to a pattern's gaps."""
    (k, b, _), (n_patterns, most) = precision.shape, gaps.columns.shape
    padded = np.tile(np.eye(b + most), (k, 1, 1))
    padded[:, :b, :b] = precision
    pairs = np.flatnonzero(gaps.size[gaps.pattern[row]])
    combined = group[pairs] * n_patterns + gaps.pattern[row[pairs]]
    g, pattern = np.divmod(np.flatnonzero(np.bincount(combined)), n_patterns)
    columns = gaps.columns[pattern]
    of_gaps = padded[g[:, None, None], columns[:, :, None], columns[:, None]]
    return GapShapes(pairs, close_gaps(combined), g, columns, np.linalg.inv(of_gaps))


def _move_gaps(offset: Floats, pull: Floats, gaps: GapShapes) -> None:
    """Move each gap to its mean given the rest of its row, in place."""
    columns, covariance = gaps.columns.take(gaps.kind, 0), gaps.covariance.take(gaps.kind, 0)
    real = columns < offset.shape[1]
    places = (columns + offset.shape[1] * gaps.pairs[:, None])[real]
    of_gaps = np.zeros(columns.shape)
    of_gaps[real] = pull.ravel()[places]
    offset.ravel()[places] -= np.einsum("ijk,ik->ij", covariance, of_gaps)[real]


def _runs(ordered: Ints) -> Iterator[tuple[int, slice]]:
    """Yield each value of a sorted array, with the slice that holds it."""
    starts = np.flatnonzero(ordered[1:] != ordered[:-1]) + 1
    for start, end in pairwise([0, *starts.tolist(), len(ordered)] if len(ordered) else []):
        yield int(ordered[start]), slice(start, end)


def _times(rows: Floats, matrices: Floats, runs: list[tuple[int, slice]]) -> Floats:
    """Multiply each run of rows by its own group's matrix, or vector."""
    product = np.empty((len(rows), *matrices.shape[2:]))
    for g, some in runs:
        np.matmul(rows[some], matrices[g], out=product[some])
    return product

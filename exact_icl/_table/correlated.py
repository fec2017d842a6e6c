"""Numbers under a full covariance matrix, when some cells are missing and others are rounded.

No closed form covers that. So each unknown value gets a distribution q: uniform on its interval
if it was rounded, and its group's conditional Gaussian if it is missing. By Jensen's inequality

    log evidence ≥ log_evidence(E_q[sums]) + entropy(q),

whatever q is. A group's sums are its size, its mean and a root of its scatter, as in ``Roots``.
"""

import numpy as np

from .._engine.gaussian_prior import ALPHA, TAU
from .._support.arrays import Bools, Floats, Ints, gram_root, triangular_inverse
from ..families import Gaussian
from ..families._gaps import Guide, fill_gaps
from ..families._gaussian_arithmetic import _quick_root
from ..families._optimise import LEAST_FREEDOM
from ..model._conjugate import Groups
from ..model.prior import Prior
from .membership import Membership

# Each pass over the gaps leaves about the missing share of the error that it found.
_GAP_PASSES = 6


def posterior(family: Gaussian, sums: Floats) -> Groups:
    """Return each group's size, m_g and root of ξ_g."""
    return family._posterior(sums)


def narrowed(sums: Floats, keep: Bools) -> Floats:
    """Return the sums of some of the columns."""
    if keep.all():
        return sums
    b = len(keep)
    root = gram_root(sums[:, 1 + b :].reshape(-1, b, b)[:, :, keep]).reshape(len(sums), -1)
    return np.column_stack([sums[:, 0], sums[:, 1 : 1 + b][:, keep], root])


def union(sums: Floats, b: int) -> Floats:
    """Return the sums of all the groups together, as a stack of one."""
    size, means, roots = sums[:, 0], sums[:, 1 : 1 + b], sums[:, 1 + b :].reshape(-1, b)
    centre = size @ means / size.sum()
    root = gram_root(np.vstack([np.sqrt(size)[:, None] * (means - centre), roots]))
    return np.concatenate([[size.sum()], centre, root.ravel()])[None]


def summed(x: Floats, width: Floats, member: Membership) -> tuple[Floats, float, Guide | None]:
    """Return E_q[sums] for each group, the entropy of q in the gaps, and the guide to them."""
    if not np.isnan(x).any():
        return *_expected_sums(x, width, member, None), None
    guide, variance = _first_guide(x, member)
    # Any q gives a bound, so its prior need only be roughly right. Each pass is a step of EM for ξ.
    nu, origin = x.shape[1] - 1 + LEAST_FREEDOM, np.zeros(x.shape[1])
    xi = variance
    for _ in range(_GAP_PASSES):
        sums, entropy = _expected_sums(x, width, member, guide)
        size, mean, root = posterior(Gaussian(Prior(ALPHA, TAU, origin, nu, np.diag(xi))), sums)
        whitener = triangular_inverse(root)
        guide = Guide(mean, (nu + size)[:, None, None] * whitener @ whitener.swapaxes(1, 2))
        xi = nu / guide.precision.mean(axis=0).diagonal()
    return sums, entropy, guide


def _first_guide(x: Floats, member: Membership) -> tuple[Guide, Floats]:
    """Guide each gap by its own column alone. Also return each column's variance within groups."""
    count, mean, scatter = np.empty((3, member.k, x.shape[1]))
    for g in range(member.k):
        rows, weights = member.of_group(g)
        seen, y = ~np.isnan(x[rows]), np.nan_to_num(x[rows])
        count[g] = weights @ seen
        mean[g] = weights @ y / np.maximum(count[g], 1)
        scatter[g] = weights @ (seen * (y - mean[g]) ** 2)
    # One more row, of the usual spread, keeps any variance from being zero.
    pooled = (scatter.sum(axis=0) + 1) / (count.sum(axis=0) + 1)
    variance = (scatter + pooled) / (count + 1)
    return Guide(mean, np.eye(x.shape[1]) / variance[:, None]), pooled


def _expected_sums(
    x: Floats, width: Floats, member: Membership, guide: Guide | None
) -> tuple[Floats, float]:
    k, b, gappy = member.k, x.shape[1], np.isnan(x.sum(axis=1))
    members = [member.of_group(g) for g in range(k)]
    # One entry for each incomplete row of each group.
    group = np.repeat(np.arange(k), [gappy[rows].sum() for rows, _ in members])
    weight = np.concatenate([weights[gappy[rows]] for rows, weights in members])
    filled = x[np.concatenate([rows[gappy[rows]] for rows, _ in members])]
    doubt, entropy = np.zeros(k * b * b), 0.0
    for some, gaps, covariance in fill_gaps(filled, group, guide) if guide else ():
        place = (group[some, None, None] * b + gaps[:, :, None]) * b + gaps[:, None]
        doubt += np.bincount(place.ravel(), (weight[some] * covariance.T).T.ravel(), len(doubt))
        entropy += weight[some] @ np.linalg.slogdet(2 * np.pi * np.e * covariance)[1] / 2

    sums = np.zeros((k, 1 + b + b * b))
    for g, ((rows, weights), extra) in enumerate(zip(members, doubt.reshape(k, b, b), strict=True)):
        y = x[rows]
        y[gappy[rows]] = filled[group == g]
        extra += np.diag(weights @ width[rows] ** 2 / 12)
        centre = weights @ y / weights.sum()
        y -= centre
        y *= np.sqrt(weights)[:, None]
        with np.errstate(invalid="ignore", divide="ignore"):
            root = _quick_root(np.vstack([y, _root(extra)])[None])
        sums[g] = np.concatenate([[weights.sum()], centre, root.ravel()])
    return sums, float(entropy)


def draw_gaps(x: Floats, labels: Ints, guide: Guide, rng: np.random.Generator) -> None:
    """Fill each missing cell with a draw from q, in place."""
    for some, gaps, covariance in fill_gaps(x, labels, guide):
        noise = np.linalg.cholesky(covariance) @ rng.standard_normal((*gaps.shape, 1))
        x[some[:, None], gaps] += noise[..., 0]


def _root(matrix: Floats) -> Floats:
    """Return R with RᵀR = ``matrix``, which is definite but for rows and columns of zeros."""
    empty = np.diag(matrix.diagonal() == 0)
    return np.linalg.cholesky(matrix + empty).T - empty

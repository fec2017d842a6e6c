"""Columns that earlier ones give exactly, to within rounding, or very nearly."""

from typing import NamedTuple

import numpy as np

from .._support.arrays import Bools, Floats, gram_root

# A column is redundant when the others give it to this relative accuracy, as float32 sums do,
_EXACT = 1e-6
# or to within this many times what rounding alone would leave.
_ROUNDING_SLACK = 1.5
# With a residual under this share of its spread (R² over 0.99), a column is nearly redundant.
_NEARLY = 0.1


class Dependence(NamedTuple):
    redundant: Bools  # (b,)
    shear: Floats  # (b, b): x @ shear has the residual in place of each nearly redundant column


def dependence(x: Floats, scale: Floats, step: Floats, skipped: Bools) -> Dependence:
    """Regress each column on those before it, leaving out the ``skipped`` and the redundant."""
    n, b = x.shape
    redundant, shear = np.zeros(b, bool), np.eye(b)
    if n <= (~skipped).sum() + 1:
        return Dependence(redundant, shear)  # so few rows always lie in a plane
    centre = np.median(x, axis=0)
    y = np.column_stack([np.ones(n), (x - centre) / scale])
    # Rows of equal length, or one far outlier would make all the columns look alike.
    y /= np.linalg.norm(y, axis=1, keepdims=True)
    root, earlier = gram_root(y), np.zeros(0, np.intp)
    basis = root[:, :1] / np.linalg.norm(root[:, 0])
    for j in np.flatnonzero(~skipped):
        column = root[:, j + 1]
        residual = column - basis @ (basis.T @ column)
        # Each column fitted takes a degree of freedom from the residual.
        share = np.linalg.norm(residual) / np.linalg.norm(column) / np.sqrt(1 - basis.shape[1] / n)
        redundant[j] = share < _EXACT
        if _EXACT <= share < _NEARLY and n > 2 * b and len(earlier):
            fitted = np.linalg.lstsq(root[:, [0, *(earlier + 1)]], column, rcond=None)[0]
            shear[earlier, j] = -fitted[1:] * scale[j] / scale[earlier]
            weights = shear[[*earlier, j], j]
            rounding = np.linalg.norm(weights * step[[*earlier, j]]) / np.sqrt(12)
            left = (x - centre) @ shear[:, j]
            redundant[j] = left.std() < _ROUNDING_SLACK * rounding
        if not redundant[j]:
            basis = np.column_stack([basis, residual / np.linalg.norm(residual)])
            earlier = np.append(earlier, j)
    return Dependence(redundant, shear)

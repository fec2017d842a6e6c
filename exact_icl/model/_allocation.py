"""The allocation prior of equation 3.3, as a term in K plus a term for each group."""

from typing import Any

from scipy.special import gammaln


def count_term(alpha: float, k: Any, n: float) -> Any:
    """Return log Γ(Kα) − log Γ(Kα + n)."""
    return gammaln(k * alpha) - gammaln(k * alpha + n)


def size_term(alpha: float, size: Any) -> Any:
    """Return log Γ(α + n_g) − log Γ(α), which is 0 for an empty group."""
    return gammaln(alpha + size) - gammaln(alpha)

"""``--uncertainty``, for any command that finds a partition."""

import argparse
import warnings
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


def attempted(args: argparse.Namespace, sample: Callable[..., T]) -> T | None:
    """Call ``sample`` with the sampler's options, unless it is unwanted or would take too long."""
    if not args.uncertainty:
        return None
    from ..sampling._schedule import TooLong  # the sampler is slow to import

    try:
        return sample(sweeps=args.sweeps, rng=args.seed, workers=args.workers, progress=True)
    except TooLong as refusal:  # not an error, or the finished search would be lost
        warnings.warn(f"The uncertainty is left out. {refusal}", stacklevel=1)
        return None


def section(account: str) -> str:
    """Return the part of a command's report that says how sure its partition is."""
    return f"How sure is K?\n{account}"

"""``--uncertainty``, for any command that finds a partition."""

import argparse
import warnings
from collections.abc import Callable
from typing import Any, TypeVar

from ..sampling._diagnostics import LEAST_DRAWS
from ..sampling._schedule import TooLong
from .options import whole

T = TypeVar("T")


def add_flags(group: Any) -> None:
    group.add_argument(
        "--uncertainty",
        action="store_true",
        help="report the probability of each K, and how firmly each group holds",
    )
    group.add_argument(
        "--sweeps",
        type=whole(LEAST_DRAWS),
        metavar="N",
        help="for --uncertainty: the length of each chain (default: chosen as it runs)",
    )


def check_flags(args: argparse.Namespace) -> None:
    if args.sweeps is not None and not args.uncertainty:
        raise ValueError("--sweeps applies only with --uncertainty.")


def attempted(args: argparse.Namespace, sample: Callable[..., T]) -> T | None:
    """Call ``sample`` with the sampler's options, unless it is unwanted or would take too long."""
    if not args.uncertainty:
        return None
    try:
        return sample(sweeps=args.sweeps, rng=args.seed, workers=args.workers, progress=True)
    except TooLong as refusal:  # not an error, or the finished search would be lost
        warnings.warn(f"The uncertainty is left out. {refusal}", stacklevel=1)
        return None


def section(account: str) -> str:
    """Return the part of a command's report that says how sure its partition is."""
    return f"How sure is K?\n{account}"

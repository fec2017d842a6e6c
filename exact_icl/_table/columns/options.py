"""The choices that the user has made. Whatever is left open, the criterion chooses."""

from collections.abc import Mapping
from typing import NamedTuple


class Options(NamedTuple):
    """The options of ``cluster``, with each column given by its place."""

    kinds: Mapping[int, str]  # "numbers", "counts", "categories", "ratings" or "excluded"
    transform: Mapping[int, str]
    special: Mapping[int, tuple[float, ...]]
    relevant: Mapping[int, bool]
    covariance: str | None = None
    background: bool | None = None
    limits: bool | None = None
    heavy_tails: bool | None = None
    dependence: bool | None = None
    directions: int | None = None

    @property
    def asks_for_correlation(self) -> bool:
        """Whether some choice can be met only in the block of correlated numbers."""
        asked = self.covariance == "full" or self.limits or self.heavy_tails or self.directions
        return bool(asked) or "ratings" in self.kinds.values()

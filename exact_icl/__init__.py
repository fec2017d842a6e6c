"""Gaussian mixture clustering by greedy maximisation of the exact ICL.

The method is that of Bertoletti, Friel and Rastelli, METRON 73 (2015),
doi:10.1007/s40300-015-0064-5. Equation numbers in the docstrings are the paper's.
"""

import sys

from ._moved import MovedModules
from ._support.lazy import on_demand

__version__ = "1.2.0"
__all__ = [
    "Partition",
    "Prior",
    "Result",
    "cluster",
    "fit",
    "fit_family",
    "greedy_combined_icl",
    "greedy_icl",
    "icl",
]

# Nothing is imported until it is used, not even typing, so that the command can start to answer
# Ctrl-C at once. A new name goes in both branches.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from .clustering import cluster
    from .fitting import fit, fit_family
    from .model.criterion import icl
    from .model.partition import Partition
    from .model.prior import Prior
    from .search.literal import greedy_combined_icl, greedy_icl
    from .search.result import Result
else:
    __getattr__, __dir__ = on_demand(
        __name__,
        Partition="model.partition",
        Prior="model.prior",
        Result="search.result",
        cluster="clustering",
        fit="fitting",
        fit_family="fitting",
        greedy_combined_icl="search.literal",
        greedy_icl="search.literal",
        icl="model.criterion",
        clustering=None,
        families=None,
        fitting=None,
        general=None,
        model=None,
        profiles=None,
        sampling=None,
        search=None,
        sensitivity=None,
    )

sys.meta_path.append(MovedModules())
del TYPE_CHECKING, MovedModules, on_demand, sys

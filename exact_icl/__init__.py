"""Gaussian mixture clustering by greedy maximisation of the exact ICL.

The method is that of Bertoletti, Friel and Rastelli, METRON 73 (2015),
doi:10.1007/s40300-015-0064-5. Equation numbers in the docstrings are the paper's.
"""

from .model.criterion import icl
from .model.partition import Partition
from .model.prior import Prior
from .search.fast import fit
from .search.literal import greedy_combined_icl, greedy_icl
from .search.result import Result

__version__ = "1.0.0"
__all__ = ["Partition", "Prior", "Result", "fit", "greedy_combined_icl", "greedy_icl", "icl"]

"""Conjugate families: the paper's one idea, carried to other kinds of column.

A group is the sum of its rows' statistics, and its log evidence is a function of that sum. The
exact ICL is the sum of the groups' evidences, plus the paper's allocation prior.
:func:`exact_icl.fit_family` searches with any family, and :mod:`exact_icl.sampling` samples.
"""

from ._categorical import Categorical
from ._counts import Counts
from ._diagonal import Diagonal
from ._family import Family
from ._gaussian import Gaussian
from ._partition import FamilyPartition, family_icl
from ._product import Product

__all__ = [
    "Categorical",
    "Counts",
    "Diagonal",
    "Family",
    "FamilyPartition",
    "Gaussian",
    "Product",
    "family_icl",
]

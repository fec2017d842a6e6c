"""The fast search, and what is made of several searches. None of it is in the paper."""

from ._family import FamilyResult, fit_family
from ._fit import fit
from ._grid import fit_grid
from ._profile import Profile, icl_profile
from ._sensitivity import Sensitivity, Setting, adjusted_rand_index, sensitivity

__all__ = [
    "FamilyResult",
    "Profile",
    "Sensitivity",
    "Setting",
    "adjusted_rand_index",
    "fit",
    "fit_family",
    "fit_grid",
    "icl_profile",
    "sensitivity",
]

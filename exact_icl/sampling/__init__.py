r"""How sure is K? The posterior distribution over partitions, for any family.

A partition into :math:`K` non-empty groups has the posterior weight

.. math::

    V_n(K) \prod_g f(x_g) \frac{\Gamma(\alpha + n_g)}{\Gamma(\alpha)},

where :class:`PartitionPrior` gives :math:`V_n`. There are three versions, each checking the next.
:func:`exact_posterior` sums over every partition of a few rows, :func:`gibbs` is Algorithm 1 with
a draw in place of its argmax, and :func:`sample_partitions` is the one to use.
"""

from ._account import Account, Firmness, GroupFirmness, Run
from ._diagnostics import ConvergenceWarning, Diagnostic, diagnose
from ._draws import Draws
from ._exact import ExactPosterior, exact_posterior
from ._gibbs import gibbs
from ._posterior import PartitionPosterior
from ._prior import PartitionPrior
from ._sample import sample_partitions

__all__ = [
    "Account",
    "ConvergenceWarning",
    "Diagnostic",
    "Draws",
    "ExactPosterior",
    "Firmness",
    "GroupFirmness",
    "PartitionPosterior",
    "PartitionPrior",
    "Run",
    "diagnose",
    "exact_posterior",
    "gibbs",
    "sample_partitions",
]

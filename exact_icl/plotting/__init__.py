"""Plots. Each draws on the Matplotlib axes that it is given, or on new ones, and returns them.

Groups differ in marker as well as colour. The first seven colours are Okabe and Ito's, which
colour-blind readers can tell apart, and each later group has a new one. In names and labels, a
control character or one that the font lacks is drawn as its code, and the latter gives one warning
that says how to add a font.
"""

from ._clusters import plot_clusters, plot_uncertainty
from ._groups import plot_groups
from ._joins import plot_joins
from ._posterior import plot_coclustering, plot_n_clusters
from ._profiles import plot_curve, plot_profiles
from ._searches import plot_grid, plot_hierarchy, plot_icl_profile, plot_trace

__all__ = [
    "plot_clusters",
    "plot_coclustering",
    "plot_curve",
    "plot_grid",
    "plot_groups",
    "plot_hierarchy",
    "plot_icl_profile",
    "plot_joins",
    "plot_n_clusters",
    "plot_profiles",
    "plot_trace",
    "plot_uncertainty",
]

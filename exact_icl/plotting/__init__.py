"""Plots. Each draws on the Matplotlib axes that it is given, or on new ones, and returns them.

Groups differ in marker as well as colour, and the colours are Okabe and Ito's, which
colour-blind readers can tell apart.
"""

from ._clusters import plot_clusters, plot_uncertainty
from ._searches import plot_grid, plot_hierarchy, plot_trace

__all__ = ["plot_clusters", "plot_grid", "plot_hierarchy", "plot_trace", "plot_uncertainty"]

"""Each table of the paper computed again, with its figures."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from .._support.arrays import Seed
from .._support.parallel import Workers
from . import _figures
from ._figures import Panel
from ._tables import table
from .baselines import em_mixtures
from .experiments import Experiment, experiment, run
from .recipes import DATASET2_TAUS

__all__ = ["NAMES", "Report", "reproduce"]

#: What :func:`reproduce` can make, besides ``"all"``.
NAMES = ("trap", "hyperparameters", "dataset1", "dataset2", "dataset3", "galaxy")

# Each has its heading, its figure, and the K that the paper reports for MBCBIC and MBCICL.
_SINGLE = {
    "dataset1": ("Table 1. Dataset 1, drawn again from its recipe", "6.1", None),
    "dataset3": ("Table 3. Dataset 3", "6.4", (6, 4)),
    "galaxy": ("Table 4. Galaxy", "7.1", None),
}


class Report(NamedTuple):
    """One part of the paper, reproduced.

    Attributes
    ----------
    text : str
        A heading, and the table if there is one.
    figures : dict of str to matplotlib.figure.Figure
        The figures, by their numbers in the paper.

    Examples
    --------
    >>> next(reproduce("hyperparameters")).text
    'Figure 5.1. Two draws from the model'
    """

    text: str
    figures: dict[str, Figure]


def reproduce(
    name: str, *, rng: Seed = 0, workers: Workers = 1, progress: bool = False
) -> Iterator[Report]:
    """Compute a table of the paper at the paper's settings, and draw its figures.

    Without scikit-learn the EM baselines are left out, and the text says so.

    Parameters
    ----------
    name : str
        One of ``NAMES``, or ``"all"``.
    rng, workers, progress
        As for :func:`~exact_icl.fitting.fit_grid`.

    Returns
    -------
    iterator of Report
        One for each part, computed as it is asked for.

    Examples
    --------
    >>> list(next(reproduce("trap")).figures)
    ['4.1']
    """
    if name not in (*NAMES, "all"):
        raise ValueError(f"name must be one of {', '.join(NAMES)} or all, not {name!r}.")
    options: dict = {"rng": rng, "workers": workers, "progress": progress}
    return (_part(part, options) for part in (NAMES if name == "all" else [name]))


def _part(name: str, options: dict) -> Report:
    if name == "trap":
        return Report("Figure 4.1. Ten points that trap Algorithm 1", {"4.1": _figures.trap()})
    if name == "hyperparameters":
        return Report("Figure 5.1. Two draws from the model", {"5.1": _figures.hyperparameters()})
    return _dataset2(options) if name == "dataset2" else _single(name, options)


def _single(name: str, options: dict) -> Report:
    heading, number, printed = _SINGLE[name]
    setup = experiment(name)
    outcomes = run(setup, **options)
    line, baselines = _baselines(setup, options["rng"])
    if printed and baselines:
        line += f" The paper, with mclust: {printed[0]} and {printed[1]}."
    best = max((literal for literal, _ in outcomes), key=lambda result: result.icl)
    panels = [*baselines, ("GCICL", setup.x, best.labels)]
    if setup.labels is not None:
        panels = [("Generated", setup.x, setup.labels), panels[-1], *baselines]
    columns = ["standardised velocity"] if name == "galaxy" else None
    figure = _figures.panels(panels, 2 if len(panels) == 4 else 3, columns)
    return Report(f"{heading}\n\n{table(setup, outcomes)}\n{line}", {number: figure})


def _dataset2(options: dict) -> Report:
    texts = ["Table 2. Dataset 2, drawn again from its recipe"]
    generated: list[Panel] = []
    fitted: list[Panel] = []
    for setting, tau in enumerate(DATASET2_TAUS, 1):
        setup = experiment(f"dataset2_setting{setting}")
        line, baselines = _baselines(setup, options["rng"])
        rows = table(setup, run(setup, **options), mark_generating=True)
        texts.append(f"Setting {setting}, generated with tau = {tau:g}\n{rows}\n{line}")
        generated.append((f"Setting {setting}: τ = {tau:g}", setup.x, np.asarray(setup.labels)))
        if setting <= 3:
            fitted += [(f"{title}, τ = {tau:g}", x, z) for title, x, z in baselines]
    figures = {"6.2": _figures.panels(generated)}
    if fitted:
        figures["6.3"] = _figures.panels(fitted[::2] + fitted[1::2])
    return Report("\n\n".join(texts), figures)


def _baselines(setup: Experiment, rng: Seed) -> tuple[str, list[Panel]]:
    try:
        mixtures = em_mixtures(setup.x, rng=rng, entropy="hard")  # as mclust does
    except ImportError as error:
        return f"MBCBIC and MBCICL are left out. {error}", []
    by_bic, by_icl = max(mixtures, key=lambda m: m.bic), max(mixtures, key=lambda m: m.icl)
    line = (
        f"With scikit-learn, MBCBIC has K = {by_bic.n_components} "
        f"and MBCICL has K = {by_icl.n_components}."
    )
    return line, [("MBCBIC", setup.x, by_bic.labels), ("MBCICL", setup.x, by_icl.labels)]

"""From a checked request to a result."""

from functools import partial

import numpy as np

from .._engine.start import as_k_range
from .._support.arrays import Bools, Ints, Seed, frozen
from .._support.checks import as_count
from .._support.parallel import Workers, draw_seeds, run_all
from .._support.progress import status_line
from .._table.choice.solve import Request, solve
from .._table.columns.features import recorded
from .._table.columns.survey import observed, survey
from ._classifier import NO_GROUP, Classifier
from ._columns import choices
from ._misread import misread, near_levels
from ._notes import cautions, notes, unmet_options
from ._numbering import numbered
from ._result import Clustering
from ._source import Source


def clustered(
    source: Source, rng: Seed, n_init: int = 1, workers: Workers = 1, progress: bool = False
) -> tuple[Clustering, list[str]]:
    """Return the result, and the notes that deserve a warning."""
    frame, known, weights, options, n_clusters, effort, _ = source
    least = as_k_range(n_clusters, known)[0]
    with status_line(progress) as report:
        report("Examining the columns")
        found = survey(frame.columns, options, known, weights.counts, weights.values, least)
    k_range = as_k_range(n_clusters, found.rows.known)
    request = Request(options, k_range, effort, progress and n_init == 1)
    runs = list(enumerate(draw_seeds(rng, as_count(n_init, "n_init"))))
    solutions = run_all(
        partial(solve, found, request), runs, workers, "Runs", progress and n_init > 1
    )
    solution = max(solutions, key=lambda solution: solution.score)

    fit, counted = solution.whole, found.place >= 0
    classes = np.unique(known[counted & (known >= 0)])
    names = numbered(np.arange(fit.k), fit, classes)
    titles = tuple(column.name for column in frame.columns)
    model = Classifier(titles, frame.named, fit.model.features, solution.mixture, names)
    components, described = np.where(counted, fit.labels[found.place], NO_GROUP), counted.copy()
    if len(idle := np.flatnonzero(weights.values == 0)):
        components[idle], described[idle] = _predicted(model, source, idle, classes)
    left_out = dict(found.left_out)
    if weights.column is not None:
        left_out[weights.column] = "the weights"
    warned = [
        *misread(source, model, solution),
        *unmet_options(solution, options),
        *cautions(solution, k_range[0]),
    ]
    result = Clustering(
        frozen(np.append(names, NO_GROUP)[components]),
        fit.value,
        not fit.model.inexact,
        choices(frame.columns, fit.model, left_out),
        (*warned, *notes(solution, found, int(np.sum(~described))), *near_levels(model)),
        solution.overlapping,
        model,
        source,
        solution,
        found.place,
        components,
        described,
    )
    return result, warned


def _predicted(model: Classifier, source: Source, rows: Ints, classes: Ints) -> tuple[Ints, Bools]:
    """Return the component of each row that has no weight, and whether it has anything to go by."""
    columns, known = source.frame.columns, source.known[rows]
    values = {f.column: recorded(f, columns[f.column].values[rows]) for f in model._features}
    components = model._component_shares(values).argmax(axis=1)
    components[components == len(model._labels)] = NO_GROUP
    has_class = np.isin(known, classes)
    components[has_class] = np.searchsorted(classes, known[has_class])
    return components, observed(values) | has_class

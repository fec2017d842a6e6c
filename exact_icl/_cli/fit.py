"""``exact-icl fit``."""

import argparse
import sys
from functools import partial
from typing import Any

import numpy as np

from .. import Prior, Result, fit, greedy_combined_icl, greedy_icl, storage
from .._describe.column_ranking import rank_columns
from .._support.checks import reordering
from .._support.text import aligned, counted, filled, fits, on_its_side, printable
from ..fitting import Profile, icl_profile, sensitivity
from ..model.posterior import Posterior, _mean_and_sd
from ..search.exhaustive import exhaustive_icl
from ..search.hierarchy import merge_hierarchy
from ..tables import Table, write_table
from . import uncertainty
from .arguments.fit import HYPERPARAMETERS, check_flags
from .output import headless_plotting, raise_failures, save_each, save_figure
from .reading import account, read, read_named, warnings_with_flags

# Every group has a full covariance matrix, so the time grows with the cube of this.
_MOST_COLUMNS = 500
# A covariance matrix of more columns does not fit on a screen, so only this many are shown.
_MOST_IN_SUMMARY = 8
# A profile covers this many values of K on each side of the answer, unless a range is given.
_EITHER_SIDE = 4
_ESTIMATES = "posterior estimates, which the prior pulls away from the rows' own figures."
_CLUSTERED_AGAIN = (
    "These rows were clustered afresh under the stored prior, so their labels need not match the "
    "stored ones. To label new rows with old groups, use exact-icl cluster --save and then "
    "exact-icl predict."
)


def run(args: argparse.Namespace) -> int:
    check_flags(args)
    stored = None if args.prior in (None, "learn", "default") else storage.load(args.prior)
    table = _read(args, stored)
    with warnings_with_flags(table):
        prior = _stored_prior(table, stored, args.prior) if stored else _prior(table, args)
        _report(table, _search(table, prior, args), prior, args)
    return 0


def _report(table: Table, result: Result, prior: Prior | None, args: argparse.Namespace) -> None:
    posterior = Posterior(table, result.labels, result.prior)
    report = [account(table), _groups(table, result, posterior)]
    if args.hierarchy:
        hierarchy = merge_hierarchy(table, result.labels, result.prior)
        levels = zip(hierarchy.n_clusters, map("{:.2f}".format, hierarchy.icl), strict=True)
        report.append("Merging down to one group\n" + aligned([("K", "ICL"), *levels]))
    profile = None
    if args.profile or (args.plot and args.plot_kind == "profile"):
        profile = _profile(table, result, prior, args)
    if args.profile:
        report.append(f"The best partition found for each K\n{profile}")
    if args.sensitivity:
        options = {"rng": args.seed, "workers": args.workers, "progress": True}
        grid = sensitivity(table, result.labels, known=table.known, **options)
        report.append(f"Under the paper's grid of priors\n{grid}")
    if found := uncertainty.attempted(args, partial(_sampled, table, result, prior is None)):
        report.append(uncertainty.section(found.summary(result.labels)))
    if args.prior not in (None, "learn", "default"):
        report.append(filled(_CLUSTERED_AGAIN))
    saved = save_each(
        (
            args.output,
            lambda path: write_table(path, table, _new_columns(table, result, posterior)),
        ),
        (args.plot, lambda _: _plot(table, result, profile, args)),
    )
    report.append(saved.account)
    print("\n\n".join(filter(None, report)), file=sys.stderr if args.json else sys.stdout)
    if args.json:
        names, classes = table.columns, table.class_names
        print(storage.to_json(result, columns=names, kept=table.kept, class_names=classes))
    raise_failures(saved.failures)


def _sampled(table: Table, result: Result, learned: bool, **run: Any) -> Any:
    from ..sampling._sample import exact_or_sampled  # slow to import, and seldom wanted

    model = {"known": table.known, "learned": learned}
    return exact_or_sampled(table, result.prior, result.labels, model, **run)


def _read(args: argparse.Namespace, stored: storage.Stored | None) -> Table:
    if stored and stored.columns and not args.columns:
        table = read_named(args, stored.columns, f"The prior in {args.prior}")
    else:
        table = read(args)
    if len(table.columns) > _MOST_COLUMNS:
        raise ValueError(
            f"The table has {len(table.columns):,} numeric columns, over the limit of "
            f"{_MOST_COLUMNS} to cluster on. Choose some with --columns, or reduce them first, "
            "say to principal components."
        )
    return table


def _prior(table: Table, args: argparse.Namespace) -> Prior | None:
    given = _given(args, *HYPERPARAMETERS)
    if args.prior == "learn" or (args.prior is None and args.algorithm == "fit" and not given):
        return None
    nu = given.pop("nu", None)
    prior = Prior.default(table, **given)
    return Prior(prior.alpha, prior.tau, prior.mu, nu or prior.nu, prior.xi)


def _stored_prior(table: Table, stored: storage.Stored, path: str) -> Prior:
    """Put a stored prior in the order of the table's columns, if it has their names."""
    prior, names = stored.result.prior, stored.columns
    if names is None or names == table.columns:
        return prior
    order = reordering(names, table.columns)
    if order is None:
        raise ValueError(
            f"The prior in {path} is for the columns {names}, not {table.columns}. "
            "Choose the same ones with --columns, or drop that flag."
        )
    return Prior(prior.alpha, prior.tau, prior.mu[order], prior.nu, prior.xi[np.ix_(order, order)])


def _search(table: Table, prior: Prior | None, args: argparse.Namespace) -> Result:
    options = _given(args, "n_clusters", "effort", "k_max", "max_iter", "workers")
    options |= {"known": table.known, "rng": args.seed, "progress": True}
    options |= {"n_init": args.restarts} if args.restarts else {}
    if prior is None or args.algorithm == "fit":
        return fit(table, prior, **options)
    if args.algorithm == "exhaustive":
        return exhaustive_icl(table, prior, known=table.known)
    if args.algorithm == "greedy":
        return greedy_icl(table, prior, **options)
    # Neighbours are judged on standardised columns, as the prior is.
    metric = "seuclidean" if np.ptp(table.x, axis=0).all() else "euclidean"
    return greedy_combined_icl(table, prior, metric=metric, **options)


def _profile(
    table: Table, result: Result, prior: Prior | None, args: argparse.Namespace
) -> Profile:
    k, asked = result.n_clusters, args.n_clusters
    span = asked if asked and asked[0] < asked[1] else (max(1, k - _EITHER_SIDE), k + _EITHER_SIDE)
    options = _given(args, "effort", "workers") | {"rng": args.seed, "progress": True}
    return icl_profile(table, prior, n_clusters=span, known=table.known, **options)


def _given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def _groups(table: Table, result: Result, posterior: Posterior) -> str:
    prior = result.prior
    lines = [
        f"K = {result.n_clusters}",
        f"Exact ICL = {result.icl:.4f}",
        f"Prior: alpha = {prior.alpha:.4g}, tau = {prior.tau:.4g}, nu = {prior.nu:.4g}",
        *(f"Group {g} is the class {printable(name)}" for g, name in table.class_names.items()),
        "",
    ]
    names = [printable(name) for name in table.columns]
    if prior.b > _MOST_IN_SUMMARY:
        return "\n".join([*lines, _side_by_side(table, result, posterior)])
    said = f"The means, sds and covariances are {_ESTIMATES}"
    return "\n".join([*lines, posterior.summary(columns=names), "", filled(said)])


def _side_by_side(table: Table, result: Result, posterior: Posterior) -> str:
    """Compare the groups of a wide table on its most telling columns."""
    rows: list[list[Any]] = [["group", *posterior.groups], ["rows", *posterior.sizes]]
    sds = np.sqrt(np.diagonal(posterior.covariances, axis1=1, axis2=2))
    for j in _ranked_columns(table, result)[:_MOST_IN_SUMMARY]:
        pairs = map(_mean_and_sd, posterior.means[:, j], sds[:, j])
        rows.append([table.columns[j], *(f"{mean} ({sd})" for mean, sd in pairs)])
    text, count = aligned(rows, left=1), len(rows)
    if not fits(text):
        text, count = on_its_side(rows, least=3)
    return f"{text}\n\n" + filled(
        f"The most telling columns come first. Left off: "
        f"{counted(len(table.columns) + 2 - count, 'column')}. The means (and sds) are {_ESTIMATES}"
    )


def _ranked_columns(table: Table, result: Result) -> list[int]:
    z = np.unique(result.labels, return_inverse=True)[1]
    return rank_columns(((column, False) for column in table.x.T), z).tolist()


def _new_columns(table: Table, result: Result, posterior: Posterior) -> dict[str, Any]:
    own = np.searchsorted(posterior.groups, result.labels)
    probability = posterior.leave_one_out()[np.arange(len(own)), own]
    columns: dict[str, Any] = {"cluster": result.labels, "probability": probability}
    if table.known is not None:
        probability[table.known >= 0] = 1.0
    if table.class_names:
        columns["class"] = [table.class_names.get(label, "") for label in result.labels]
    return columns


def _plot(table: Table, result: Result, profile: Profile | None, args: argparse.Namespace) -> None:
    plotting = headless_plotting()
    fitted = table, result.labels, result.prior
    if profile and args.plot_kind == "profile":
        axes: Any = plotting.plot_icl_profile(profile)
    elif args.plot_kind == "trace":
        axes = plotting.plot_trace(result)
    elif args.plot_kind == "hierarchy":
        axes = plotting.plot_hierarchy(merge_hierarchy(*fitted))
    elif args.plot_kind == "uncertainty":
        axes = plotting.plot_uncertainty(*fitted, pair=sorted(_ranked_columns(table, result)[:2]))
    else:
        axes = plotting.plot_clusters(*fitted)
    figure = np.ravel(axes)[0].figure
    figure.suptitle(f"K = {result.n_clusters}, exact ICL = {result.icl:.2f}")
    save_figure(figure, args.plot)

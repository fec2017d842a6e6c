"""One page to send. It has no script, and its pictures are inside it."""

import base64
import html
import io
import os
import platform
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import scipy
from matplotlib.figure import Figure

from .. import __version__, plotting
from .._support.files import replacing
from .._support.text import printable, some_of
from ..clustering import Clustering, Curve, Stability, Uncertainty
from ..clustering._access import component_groups, is_joined
from ..clustering._combine import joined_by
from ..clustering._main_groups import main_groups
from ..clustering._result import REPORT_RESAMPLES
from ..clustering._stability import STABLE, TooFewRows
from ..plotting._groups import SIZE, draw_groups, view_of
from ..plotting._joins import joins_size
from ..plotting._profiles import draw_profiles, profile_size
from .as_html import (
    divided,
    folded,
    html_opening,
    html_subgroups,
    html_table,
    html_undivided,
    main_heading,
    tag,
    words_table,
)
from .opening import closing
from .page_style import STYLE
from .summary import Summary
from .treatments import model_choices, treatments
from .variables import Contents, contents, main_contents, only

# The page may load nothing, whatever a table's cells hold.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
# A picture is drawn at twice the pixels that it is shown at.
_PIXELS_PER_INCH = 96
# The size in inches of the picture of one main group.
_SMALL = 5.6, 3.6
# The folded table of all the variables is left out past this many cells.
_MOST_CELLS = 20_000
# Odds of under 3 to 1 are barely worth a mention (Kass and Raftery, 1995).
_WORTH_A_MENTION = 1.0


def write_report(
    path: str | os.PathLike[str],
    c: Clustering,
    title: str,
    code: str,
    uncertainty: Uncertainty | None,
    stability: Stability | bool,
) -> None:
    summary = _summary(c, stability)
    sections = {
        "The main groups in figures" if summary.main else "The groups in figures": _figures(
            summary.main or summary
        ),
        "Pictures": _pictures(c, summary.main or summary),
    }
    if summary.main:
        sections["The groups within each main group"] = _subgroups(c, summary)
    if is_joined(c):
        sections["How the groups were joined"] = _joins(c)
    if summary.jaccard is not None:
        sections["How stability was measured"] = _stability()
    if uncertainty:
        sections["How sure is K?"] = _uncertainty(uncertainty)
    sections["The model and its ICL"] = _model(c, summary)
    sections["What was done with each column"] = _columns(c)
    sections["To reproduce this"] = _source(code)
    parts = [
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"{tag('title', title)}<style>{STYLE}</style></head><body><main>",
        tag("h1", title) + html_opening(summary),
        *(tag("h2", heading) + "\n".join(content) for heading, content in sections.items()),
        "</main></body></html>\n",
    ]
    with replacing(path) as stream:
        stream.write("\n".join(parts).encode())


def _summary(c: Clustering, stability: Stability | bool) -> Summary:
    if stability is not True:
        return c.summary(stability=stability)
    try:
        return c.summary(stability=c.stability(resamples=REPORT_RESAMPLES))
    except TooFewRows as refusal:  # the rest of the page is still worth having
        summary = c.summary()
        return replace(summary, notes=(*summary.notes, str(refusal)))


def _figures(summary: Summary) -> Iterator[str]:
    yield (brief := html_table(summary, False, labelled=True))
    if _has_room(summary) and (full := html_table(summary, True, labelled=True)) != brief:
        yield folded("The whole table", full)


def _has_room(summary: Summary) -> bool:
    return len(summary.groups) * len(summary.variables + summary.set_aside) <= _MOST_CELLS


def _pictures(c: Clustering, summary: Summary) -> Iterator[str]:
    found, main, noun = contents(c), main_groups(c), "group"
    if main is not None:
        found, noun = main_contents(found, main), "main group"
    yield _rows(found, SIZE, f"The rows, marked by their {noun}s.")
    yield _figure(
        partial(draw_profiles, summary),
        profile_size(summary),
        f"Each {noun}'s median, or its share of a category. Red is above that of all the rows, "
        "and blue is below.",
    )


def _rows(found: Contents, size: tuple[float, float], caption: str) -> str:
    """Draw the rows, unless they have no axes to be drawn on."""
    view = view_of(found)
    return _figure(partial(draw_groups, found, view), size, caption) if view.axes else ""


def _subgroups(c: Clustering, summary: Summary) -> Iterator[str]:
    yield tag(
        "p",
        "The numbers are the labels that the rows were given. High and low now compare a group "
        "with the others in its main group.",
    )
    for name, places in divided(summary).items():
        yield tag("h3", main_heading(name, places)) + html_subgroups(summary, places)
        yield _rows(only(contents(c), places), _SMALL, f"The rows of main group {name}.")
        table = html_table(summary, _has_room(summary), places, labelled=True)
        yield folded(f"The groups of {name} in figures", table)
    if undivided := html_undivided(summary):
        yield tag("h3", "Main groups that are not divided") + undivided


def _stability() -> Iterator[str]:
    yield tag(
        "p",
        "Random halves of the rows were clustered from the start, and each result was used to "
        "label all the rows. A group's stability is its mean Jaccard index with its best match: "
        "the rows in both, as a share of the rows in either (Hennig, 2007). With few halves, a "
        f"figure near {STABLE} could fall on either side of it. A group can be stable and still "
        "be only one end of a long cloud.",
    )


def _model(c: Clustering, summary: Summary) -> Iterator[str]:
    yield tag("p", " ".join(closing(summary)))
    yield from _curve(c.icl_curve(), is_joined(c))


def _joins(c: Clustering) -> Iterator[str]:
    rule = "the density between them hardly dips" if joined_by(c) == "dip" else "least ICL is lost"
    yield _figure(
        partial(plotting.plot_joins, c),
        joins_size(len(component_groups(c))),
        f"The model's components are joined where {rule}. Those that meet below the dashed line "
        "make one group.",
    )


def _curve(curve: Curve, joined: bool) -> Iterator[str]:
    text = (
        "The ICL is the score by which the number of groups, K, is chosen. Higher is better. "
        "The other partitions come from merging and splitting the groups that "
        "were found, under the same model, so a full search could score them higher."
    )
    if joined:
        text += " K counts the components, before any were joined."
    if curve.icl.max() > curve.icl[curve.n_clusters == curve.chosen][0] + _WORTH_A_MENTION:
        best = curve.n_clusters[curve.icl.argmax()]
        text += (
            f" Here K = {best} scores higher than the answer: K was restricted, the evidence "
            "preferred this number of groups, or the search stopped short"
        )
        text += ". The sample may also differ from the whole." if curve.n_rows else "."
    yield _figure(partial(plotting.plot_curve, curve), (6.4, 3.2), text)
    yield folded("The figures", _block(str(curve)))


def _uncertainty(found: Uncertainty) -> Iterator[str]:
    draw = partial(plotting.plot_n_clusters, found.posterior, chosen=len(np.unique(found.labels)))
    yield _figure(draw, (6.4, 3.4), "The probability of each number of groups.")
    for paragraph in str(found).split("\n\n"):
        is_table = "  " in paragraph
        yield _block(paragraph) if is_table else tag("p", paragraph.replace("\n", " "))


def _columns(c: Clustering) -> Iterator[str]:
    alike = [(what, some_of(names, 20)) for what, _, names in treatments(c.columns)]
    yield words_table(["treatment", "columns"], alike)
    yield tag("p", " ".join(f"{what}." for what, _ in model_choices(c)))
    each = [(column.name, str(column)) for column in c.columns]
    yield folded("Column by column", words_table(["column", "treatment"], each))


def _source(code: str) -> Iterator[str]:
    yield _block(code, 'class="code"')
    yield tag(
        "p",
        f"Made by exact_icl {__version__}, with Python {platform.python_version()}, "
        f"NumPy {np.__version__} and SciPy {scipy.__version__}.",
    )


def _figure(draw: Callable[..., object], size: tuple[float, float], caption: str) -> str:
    figure, image = Figure(size, layout="constrained"), io.BytesIO()
    draw(ax=figure.subplots())
    figure.savefig(image, format="png", dpi=2 * _PIXELS_PER_INCH)
    width = size[0] * _PIXELS_PER_INCH
    return (
        f'<figure><img alt="{html.escape(caption)}" width="{width:.0f}" '
        f'src="data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}">'
        f"{tag('figcaption', caption)}</figure>"
    )


def _block(text: str, attributes: str = "") -> str:
    lines = (html.escape(printable(line)) for line in text.split("\n"))
    return f"<pre {attributes}>" + "\n".join(lines) + "</pre>"

"""One page to send. It has no script, and its pictures are inside it."""

import base64
import html
import io
import os
import platform
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import scipy
from matplotlib.figure import Figure

from .. import __version__, plotting
from .._support.files import replacing
from .._support.text import printable, some_of
from ..clustering import Clustering, Curve, Uncertainty
from ..clustering._access import component_groups, is_joined
from ..plotting._groups import SIZE
from ..plotting._joins import joins_size
from ..plotting._profiles import profile_size
from .layout import grid, html_table, tag
from .treatments import model_choices, treatments
from .variables import contents

# The page may load nothing, whatever a table's cells hold.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1b1b1b; background: white;
  max-width: 56rem; margin: 0 auto; padding: 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; margin-bottom: 0; }
h2 { font-size: 1.2rem; margin-top: 2.2rem; border-bottom: 1px solid #ccc; }
table { border-collapse: separate; border-spacing: 0; font-size: 0.9rem; overflow-wrap: normal; }
th, td { padding: 0.2rem 0.6rem; border-bottom: 1px solid #e6e6e6; vertical-align: top; }
thead th { border-bottom-color: #1b1b1b; }
tr > :first-child, .words td, .words th { text-align: left; }
th[scope=row] { font-weight: normal; }
th[colspan] { padding-top: 1rem; }
.figures { text-align: right; font-variant-numeric: tabular-nums; }
.figures tr > :first-child:not([colspan]) { position: sticky; left: 0; background: white;
  overflow-wrap: anywhere; min-width: 7.5rem; }
/* A shadow at the right edge, until it is scrolled to, shows that there is more. */
.wide { background: linear-gradient(white, white) right / 2rem 100% no-repeat local,
  linear-gradient(to left, #0005, transparent) right / 1rem 100% no-repeat scroll; }
@media (max-width: 40rem) { table { font-size: 0.8rem; } th, td { padding: 0.2rem 0.3rem; } }
.words { overflow-wrap: anywhere; }
.words th { min-width: 7rem; }
.caption, figcaption { color: #555; font-size: 0.9rem; }
figure { margin: 1.5rem 0; }
img { display: block; max-width: 100%; height: auto; }
pre { background: #f4f4f4; padding: 0.7rem; font-size: 0.85rem; overflow-x: auto; }
pre.code { white-space: pre-wrap; }
summary { cursor: pointer; margin: 0.6rem 0; color: #005a8c; }
"""
# A picture is drawn at twice the pixels that it is shown at, and never shown below this share of
# its size: a phone scrolls it instead.
_PIXELS_PER_INCH, _LEAST_SCALE = 96, 0.55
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
) -> None:
    sections = {
        "What the groups are": _groups(c),
        "Pictures": _pictures(c),
        **({"How the groups were joined": _joins(c)} if is_joined(c) else {}),
        "The ICL against K": _curve(c.icl_curve(), is_joined(c)),
        **({"How sure is K?": _uncertainty(uncertainty)} if uncertainty else {}),
        "What was done with each column": _columns(c),
        "To reproduce this": _source(code),
    }
    parts = [
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"{tag('title', title)}<style>{_STYLE}</style></head><body><main>",
        tag("h1", title) + tag("p", c.summary().headline),
        *(tag("h2", heading) + "\n".join(content) for heading, content in sections.items()),
        "</main></body></html>\n",
    ]
    with replacing(path) as stream:
        stream.write("\n".join(parts).encode())


def _groups(c: Clustering) -> Iterator[str]:
    summary = c.summary()
    brief, full = html_table(summary), ""
    if len(summary.groups) * len(c.columns) <= _MOST_CELLS:
        full = html_table(c.summary(full=True))
    yield brief
    if full not in ("", brief):
        yield _folded("The whole table", full)
    yield f"<ul>{''.join(tag('li', note) for note in summary.notes)}</ul>"


def _pictures(c: Clustering) -> Iterator[str]:
    used = contents(c).used
    if used[1:] or used[0].numbers is not None:  # or it would repeat the next
        yield _figure(c.plot, SIZE, "The rows, marked by their groups.")
    yield _figure(
        partial(plotting.plot_profiles, c),
        profile_size(c),
        "Each group's median, or its share of a category. Red is above that of all the rows, and "
        "blue is below.",
    )


def _joins(c: Clustering) -> Iterator[str]:
    yield _figure(
        partial(plotting.plot_joins, c),
        joins_size(len(component_groups(c))),
        "The model's components are joined where the density between them hardly dips. Those that "
        "meet below the dashed line make one group.",
    )


def _curve(curve: Curve, joined: bool) -> Iterator[str]:
    text = (
        "Higher is better. The other partitions come from merging and splitting the groups that "
        "were found, under the same model, so a full search could score them higher."
    )
    if joined:
        text += " K counts the components, before any were joined."
    if curve.icl.max() > curve.icl[curve.n_clusters == curve.chosen][0] + _WORTH_A_MENTION:
        best = curve.n_clusters[curve.icl.argmax()]
        text += (
            f" Here K = {best} scores higher than the answer: K was restricted, or the search "
            "stopped short"
        )
        text += ", or the sample differs from the whole." if curve.n_rows else "."
    yield _figure(partial(plotting.plot_curve, curve), (6.4, 3.2), text)
    yield _folded("The figures", _block(str(curve)))


def _uncertainty(found: Uncertainty) -> Iterator[str]:
    draw = partial(plotting.plot_n_clusters, found.posterior, chosen=len(np.unique(found.labels)))
    yield _figure(draw, (6.4, 3.4), "The probability of each number of groups.")
    for paragraph in str(found).split("\n\n"):
        is_table = "  " in paragraph
        yield _block(paragraph) if is_table else tag("p", paragraph.replace("\n", " "))


def _columns(c: Clustering) -> Iterator[str]:
    alike = [[what, some_of(names, 20)] for what, _, names in treatments(c.columns)]
    yield grid(["treatment", "columns"], alike, "words")
    yield tag("p", " ".join(f"{what}." for what, _ in model_choices(c)))
    each = [[column.name, str(column)] for column in c.columns]
    yield _folded("Column by column", grid(["column", "treatment"], each, "words"))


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
        f'<figure><div style="overflow-x: auto"><img alt="{html.escape(caption)}" '
        f'width="{width:.0f}" style="min-width: {_LEAST_SCALE * width:.0f}px" '
        f'src="data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"></div>'
        f"{tag('figcaption', caption)}</figure>"
    )


def _block(text: str, attributes: str = 'tabindex="0"') -> str:
    lines = (html.escape(printable(line)) for line in text.split("\n"))
    return f"<pre {attributes}>" + "\n".join(lines) + "</pre>"


def _folded(title: str, content: str) -> str:
    return f"<details>{tag('summary', title)}{content}</details>"

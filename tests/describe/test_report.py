"""The page and what goes on it: the ICL against K, and the uncertainty."""

import shutil
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from exact_icl import __version__, cluster, datasets
from exact_icl.clustering import _neighbouring
from exact_icl.sampling import ConvergenceWarning
from tests import arrays
from tests.clustering.planted import PLAIN, planted

MARKUP = "<script>alert(1)</script>"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def with_markup(path):
    x, z = planted(60, 2, 2)
    site = np.array(["<b>&amp;", '"><i>\x1b'])[z]
    c = cluster({MARKUP: x[:, 0], "y": x[:, 1], "<u>": site}, exclude="<u>")
    c.report(path, title=f"</title>{MARKUP}", code=f"cluster({MARKUP})")
    return c


def test_page_stands_alone_and_users_text_stays_text(tmp_path):
    c = with_markup(tmp_path / "a.html")
    page = Page(tmp_path / "a.html")
    assert not page.tags & {"script", "b", "i", "u", "link"}
    assert [link[:22] for link in page.links] == ["data:image/png;base64,"] * 3
    for text in f"cluster({MARKUP})", "<u> = <b>&amp;", r'"><i>\x1b', __version__, f"{c.icl:.2f}":
        assert text in page.text
    assert page.text.index("4 random halves") < page.text.index("ICL")


def test_page_is_written_when_stability_cannot_be_measured(tmp_path):
    cluster([0.1, 5.2, 9.3, 20.4], n_clusters=3).report(tmp_path / "a.html")
    assert "Stability cannot be measured" in Page(tmp_path / "a.html").text


def test_curve_peaks_at_the_planted_groups_and_starts_at_the_icl_of_one():
    x, _ = planted(150, 3, 2)
    c = cluster(x, **PLAIN)
    curve = c.icl_curve()
    assert (curve.n_clusters.tolist(), curve.chosen, curve.n_rows) == ([1, 2, 3, 4, 5, 6], 3, None)
    assert curve.icl[2] == curve.icl.max() == c.icl
    assert curve.icl[0] == pytest.approx(cluster(x, n_clusters=1, **PLAIN).icl, abs=0.1)


def test_curve_of_a_sample_keeps_known_classes_apart(monkeypatch):
    monkeypatch.setattr(_neighbouring, "MOST_SEARCHED", 100)
    x, z = planted(600, 3, 2)
    curve = cluster(x, known=np.where(np.arange(600) < 2, z, -1), **PLAIN).icl_curve()
    assert (curve.n_clusters[0], curve.n_clusters[curve.icl.argmax()]) == (2, 3)
    assert 100 <= curve.n_rows < 110


@pytest.mark.external
def test_page_says_when_another_k_scores_higher(tmp_path):
    cluster(planted(90, 3, 1)[0], n_clusters=2, **PLAIN).report(tmp_path / "a.html")
    assert "K = 3 scores higher than the answer" in Page(tmp_path / "a.html").text


def test_uncertainty_follows_the_tables_order_of_rows():
    x, z = planted(12, 2, 2)
    x[3] = np.nan
    found = cluster(x).uncertainty()
    z = np.delete(z, 3)
    assert found.rows.tolist() == [0, 1, 2, *range(4, 12)]
    assert np.array_equal(found.posterior.coclustering() > 0.5, z[:, None] == z)
    assert "understated" in str(found)
    assert "completion" not in str(found)


@pytest.mark.external
def test_uncertainty_owns_up_to_its_completion_its_background_and_a_short_run(tmp_path):
    c = cluster(arrays.background(0)[0].round(1))
    with pytest.warns(ConvergenceWarning):
        found = c.uncertainty(sweeps=8)
    c.report(tmp_path / "a.html", uncertainty=found)
    text = Page(tmp_path / "a.html").text
    assert found.posterior.n_rows == (c.labels >= 0).sum() < 1200
    for words in (
        "Not converged",
        "one random completion",
        f"{1200 - len(found.rows)} row(s) in the",
    ):
        assert words in text


@pytest.mark.external
def test_page_follows_joined_groups(tmp_path):
    c = cluster(planted(12, 3, 1)[0] * 9, **PLAIN).combine(2)
    found = c.uncertainty()
    c.report(tmp_path / "a.html", uncertainty=found)
    page = Page(tmp_path / "a.html")
    assert [group.size for group in c.summary().groups] == [8, 4]
    assert np.bincount(found.labels).tolist() == [4, 4, 4]
    assert "2 groups in 12 rows, joined from 3 components" in page.text
    assert "How the groups were joined" in page.text
    assert page.text.count("before any were joined") == 2


def bundled(name, exclude):
    return lambda path: cluster(pd.read_csv(datasets.path(name)), exclude=exclude).report(path)


def wide(path):
    x, z = planted(600, 30, 200)
    table = {f"a_long_name_for_measurement_{j}": column for j, column in enumerate(x.T)}
    cluster(table, known=z, **PLAIN).report(path, code="x" * 300, stability=False)


def twelve(path):
    cluster(pd.read_csv(Path(__file__).with_name("files") / "twelve-groups-long-names.csv")).report(
        path
    )


@pytest.mark.external
@pytest.mark.parametrize(
    "write", [bundled("penguins", "species"), bundled("votes", "party"), wide, twelve, with_markup]
)
def test_page_in_chromium_at_desktop_and_phone_widths(write, tmp_path):
    from playwright.sync_api import sync_playwright

    write(path := tmp_path / "report.html")
    events = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for width in 1280, 360:
            page = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
            page.on("request", lambda r: r.url == path.as_uri() or events.append(r.url))
            page.on("console", lambda message: events.append(message.text))
            page.on("dialog", lambda dialog: (events.append("dialog"), dialog.dismiss()))
            page.goto(path.as_uri())
            for fold in page.locator("summary").all():
                fold.click()
            assert page.evaluate("document.documentElement.scrollWidth") == width
            images = page.evaluate(
                "[...document.images].map(i => [i.naturalWidth, i.width, i.alt])"
            )
            assert len(images) >= 3
            assert all(natural > shown >= 250 and alt for natural, shown, alt in images)
            overflowing = "e => e.clientWidth && e.scrollWidth > e.clientWidth + 1"
            elements = "[...document.querySelectorAll('main *')]"
            assert page.evaluate(f"{elements}.filter({overflowing}).length") == 0
        browser.close()
    assert events == []

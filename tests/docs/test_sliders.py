"""The page of sliders: its stored fits against the criterion, and its controls in Chromium."""

import itertools
import json
import shutil

import numpy as np
import pytest

from docs import slider_fits
from exact_icl import Prior, datasets, icl

STORED = json.loads(slider_fits.PATH.read_text("utf-8").removeprefix(slider_fits.PREFIX)[:-2])
SETTINGS = list(itertools.product(*slider_fits.GRID.values()))
PAGES = {
    "alone": slider_fits.PATH.with_name("index.html"),
    "in the site": slider_fits.PATH.parents[2] / "_build/html/sliders.html",
}


def problem(name, setting):
    alpha, tau, omega = setting
    x = datasets.standardise(datasets.load(name).x)
    return x, Prior.default(x, alpha=alpha, tau=tau, omega=omega)


@pytest.mark.parametrize("name", slider_fits.DATA)
def test_each_stored_fit_has_its_icl_and_beats_the_other_partitions(name):
    data = STORED["data"][name]
    assert STORED["grid"] == slider_fits.GRID
    for setting, (which, value) in zip(SETTINGS, data["fits"], strict=True):
        x, prior = problem(name, setting)
        scores = [icl(x, [int(c, 36) for c in text], prior) for text in data["partitions"]]
        assert value == pytest.approx(scores[which], abs=0.005)
        assert np.argmax(scores) == which
    np.testing.assert_allclose(data["points"], x, atol=0.0005)


@pytest.fixture(params=PAGES)
def page(request):
    """The page, opened from its file with the network off."""
    from playwright.sync_api import sync_playwright

    problems = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(offline=True)
        page.on("request", lambda r: r.url.startswith("file:") or problems.append(r.url))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.goto(PAGES[request.param].as_uri())
        yield page
        browser.close()
    assert problems == []


def assert_shows(page, name, setting):
    """The words and the picture hold the stored partition, and its ICL as Python computes it."""
    data = STORED["data"][name]
    labels = [int(c, 36) for c in data["partitions"][data["fits"][SETTINGS.index(setting)][0]]]
    (x, prior), sizes = problem(name, setting), np.bincount(labels).tolist()
    words = f"K = {len(sizes)}, ICL = {icl(x, labels, prior):.2f}. Sizes: {str(sizes)[1:-1]}."
    assert page.locator("#sliders [role=status]").inner_text() == words.replace("-", "−")
    assert [g.locator("path").count() for g in page.locator("#sliders .group").all()] == sizes
    assert "NaN" not in page.locator("#sliders svg").inner_html()
    spoken = [slider.get_attribute("aria-valuetext") for slider in page.get_by_role("slider").all()]
    assert tuple(map(float, spoken)) == setting


@pytest.mark.external
def test_keyboard_reaches_every_control(page):
    assert_shows(page, "dataset1", (4, 0.01, 0.1))
    page.get_by_role("radio", name="Dataset 1").focus()
    for keys, name, setting in [
        ("Tab Home", "dataset1", (0.1, 0.01, 0.1)),
        ("Tab ArrowRight", "dataset1", (0.1, 0.1, 0.1)),
        ("Tab ArrowRight ArrowRight", "dataset1", (0.1, 0.1, 1)),
        ("End", "dataset1", (0.1, 0.1, 10)),
        ("Shift+Tab Shift+Tab Shift+Tab ArrowRight", "galaxy", (0.1, 0.1, 10)),
        ("Tab End Tab Home Tab Home", "galaxy", (50, 0.0001, 0.01)),
    ]:
        for key in keys.split():
            page.keyboard.press(key)
        assert_shows(page, name, setting)


@pytest.mark.external
def test_mouse_moves_a_slider_on_a_phone(page):
    page.set_viewport_size({"width": 375, "height": 800})
    slider = page.get_by_role("slider", name="ω")
    slider.click(position={"x": slider.bounding_box()["width"] - 2, "y": 8})
    assert_shows(page, "dataset1", (4, 0.01, 10))
    assert page.evaluate("document.documentElement.scrollWidth") <= 375

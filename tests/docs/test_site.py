"""The built site in Chromium. Build the site first."""

import functools
import http.server
import re
import shutil
import threading
from pathlib import Path

import pytest

pytestmark = pytest.mark.external

SITE = Path(__file__).parents[2] / "docs/_build/html"
CHAPTERS = sorted(path.stem for path in SITE.parents[1].glob("tutorials/[0-9]*.md"))
FAULTS = r"""() => {
  const faults = [], root = document.documentElement;
  const main = document.querySelector('main');
  if (root.scrollWidth > root.clientWidth) faults.push('the page scrolls sideways');
  if (main.querySelector('mjx-merror, [mathcolor=red]')) faults.push('a formula has an error');
  for (const image of main.querySelectorAll('img')) {
    if (!image.naturalWidth) faults.push(`${image.src} is broken`);
    if (image.alt.split(' ').length < 4) faults.push(`${image.src} has no alt text`);
    const right = image.getBoundingClientRect().right;
    if (right > root.clientWidth) faults.push(`${image.src} is clipped`);
  }
  const prose = main.cloneNode(true);
  prose.querySelectorAll('pre, code, mjx-container, script').forEach(node => node.remove());
  return faults.concat(prose.textContent.match(/\\[a-zA-Z(\[]+|\$|\{eval\}|:math:/g) || []);
}"""


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def address():
    assert (SITE / "index.html").exists(), "Build the site first."
    handler = functools.partial(QuietHandler, directory=SITE)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture
def page(address):
    from playwright.sync_api import sync_playwright

    problems = []

    def only_local(route):
        if route.request.url.startswith(address):
            return route.continue_()
        problems.append(f"the site asked for {route.request.url}")
        return route.abort()

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(base_url=address)
        page.route("**/*", only_local)
        page.on("console", lambda m: m.type == "error" and problems.append((page.url, m.text)))
        page.on("pageerror", lambda error: problems.append((page.url, str(error))))
        yield page
        browser.close()
    assert problems == []


@pytest.mark.parametrize("width", [1280, 375])
def test_every_page_displays_cleanly(page, width):
    page.set_viewport_size({"width": width, "height": 800})
    paths = [path.relative_to(SITE).as_posix() for path in sorted(SITE.rglob("*.html"))]
    faults = {}
    for path in (path for path in paths if not path.startswith("_")):
        page.goto(path)
        page.evaluate("window.MathJax?.startup?.promise")
        faults[path] = page.evaluate(FAULTS)
    assert len(faults) > 20
    assert {path: found for path, found in faults.items() if found} == {}


@pytest.mark.parametrize("width", [1280, 375])
def test_page_shows_one_search_box(page, width):
    from playwright.sync_api import expect

    page.set_viewport_size({"width": width, "height": 800})
    page.goto("index.html")
    boxes = page.locator(".search-button__button:visible").evaluate_all(
        "boxes => boxes.filter(box => box.getBoundingClientRect().left >= 0).length"
    )
    assert boxes == 1
    page.keyboard.press("Control+k")
    expect(page.get_by_role("searchbox")).to_be_focused()


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_chapter_has_its_picture_on_the_first_screen_and_its_own_numbers(page, chapter):
    page.set_viewport_size({"width": 1280, "height": 800})
    page.goto(f"tutorials/{chapter}.html")
    assert page.locator("article img").first.bounding_box()["y"] < 800 - 250  # most of a figure
    number = int(chapter[:2])
    assert page.locator("figcaption").first.inner_text().startswith(f"Figure {number}.1.")
    assert page.locator(".exercise").first.inner_text().startswith(f"Exercise {number}.1 ")


def test_search_finds_a_chapter(page):
    page.goto("search.html?q=lemma")
    page.locator("#search-results a", has_text="Deltas").first.click()
    page.wait_for_url("**/05-deltas.html*")


def test_solution_is_folded_until_clicked(page):
    from playwright.sync_api import expect

    page.goto("tutorials/01-galaxy.html")
    solution = page.locator(".solution").first
    answer = solution.get_by_text("million years")
    expect(solution).to_have_class(re.compile("toggle-hidden"))
    folded = solution.bounding_box()["height"]
    solution.locator("button").first.click()
    expect(solution).not_to_have_class(re.compile("toggle-hidden"))
    expect(answer).to_be_visible()
    page.wait_for_function(f"document.querySelector('.solution').offsetHeight > {folded + 20}")


@pytest.mark.parametrize("name", [*(f"tutorials/{chapter}" for chapter in CHAPTERS), "howto/fit"])
def test_page_offers_its_notebook(page, name):
    page.goto(f"{name}.html")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download as a notebook").click()
    stored = SITE.parents[2] / "tutorials" / f"{name.removeprefix('tutorials/')}.ipynb"
    assert Path(download.value.path()).read_bytes() == stored.read_bytes()


@pytest.mark.parametrize(
    ("start", "link", "end"),
    [
        ("cluster", "Cluster your own data", "howto/your-data.html"),
        ("cluster", "Chapter 11", "tutorials/11-other-families.html"),
        ("paper-to-code", "merge_groups", "api.html#exact_icl.search.merging.merge_groups"),
        ("paper-to-code", "sums to one", "tests.html#test-allocation-prior-sums-to-one"),
    ],
)
def test_plain_links_to_the_repository_lead_to_pages_of_the_site(page, start, link, end):
    page.goto(f"reference/{start}.html")
    page.locator("article").get_by_role("link", name=link).first.click()
    page.wait_for_url(f"**/{end}")

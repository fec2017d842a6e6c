"""Number the book's figures and exercises by chapter, and pair each page with its notebook."""

import re
import shutil
from pathlib import Path

from docutils import nodes
from pairing import CODE_LINK, ROOT

#: The reference pages that show a file which is not itself a page.
SHOWN_ON = {"../../datasets/README.md": "datasets.md", "../references.bib": "bibliography.md"}


def reread_everything(app, env, added, changed, removed):
    """Any change to the package may change any page, so nothing is reused."""
    return env.found_docs


def number_by_chapter(app, env):
    """Sphinx counts through the whole site, but a lecturer sets "Exercise 2.3"."""
    for name, kinds in env.toc_fignumbers.items():
        if chapter := re.match(r"tutorials/(\d+)", name):
            for numbers in kinds.values():
                numbers |= {key: (int(chapter[1]), i) for i, key in enumerate(numbers, 1)}
    return []


def offer_notebook(app, doctree):
    page = app.env.docname
    notebook = ROOT / "tutorials" / f"{page.removeprefix('tutorials/')}.ipynb"
    if notebook.exists():
        copy = Path(app.outdir, f"{page}.ipynb")
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(notebook, copy)
        link = f'<p class="notebook"><a href="{copy.name}" download>Download as a notebook</a></p>'
        next(doctree.findall(nodes.section)).insert(1, nodes.raw("", link, format="html"))


def link_to_pages(app, name, source):
    """Turn links to the repository's notebooks and code into links to the site's own pages."""

    def as_role(link):
        text, _, target = link.groups()
        return f"{{{'ref' if target.startswith('test_') else 'py:obj'}}}`{text} <{target}>`"

    source[0] = CODE_LINK.sub(as_role, source[0])
    for file, page in SHOWN_ON.items():
        source[0] = source[0].replace(f"]({file})", f"](../reference/{page})")
    for notebooks, pages in [("tutorials/howto", "howto"), ("tutorials", "tutorials")]:
        link = rf"\]\(\.\./\.\./{notebooks}/([\w-]+)\.ipynb"
        source[0] = re.sub(link, rf"](../{pages}/\1.md", source[0])


def setup(app):
    app.connect("source-read", link_to_pages)
    app.connect("env-get-outdated", reread_everything)
    app.connect("env-get-updated", number_by_chapter, priority=900)  # after Sphinx's own count
    app.connect("doctree-read", offer_notebook)

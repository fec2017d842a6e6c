"""Number the book's figures and exercises by chapter, and offer each chapter as a notebook."""

import re
import shutil
from pathlib import Path

from docutils import nodes
from pairing import ROOT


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
    name = f"{app.env.docname}.ipynb"
    if name.startswith("tutorials/") and (ROOT / name).exists():
        copy = Path(app.outdir, name)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(ROOT / name, copy)
        link = f'<p class="notebook"><a href="{copy.name}" download>Download as a notebook</a></p>'
        next(doctree.findall(nodes.section)).insert(1, nodes.raw("", link, format="html"))


def setup(app):
    app.connect("env-get-outdated", reread_everything)
    app.connect("env-get-updated", number_by_chapter, priority=900)  # after Sphinx's own count
    app.connect("doctree-read", offer_notebook)

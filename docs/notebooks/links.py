"""Where each source's notebook is kept, and how a link in a source is written from there."""

import posixpath
import re

from docs._ext.pairing import ROOT

#: For each folder of sources, the folder of their notebooks. Both are in the repository.
PUBLISHED = {"docs/tutorials": "tutorials", "docs/howto": "tutorials/howto"}
#: A link to a file of the repository, and any anchor. A web address has a colon, and is left alone.
LINK = re.compile(r"\]\(([\w./-]+\.\w+)(#[\w-]+)?\)")


def title(path):
    return re.search(r"^# (.+)", path.read_text("utf-8"), re.MULTILINE)[1]


def link_to_page(name, folder):
    """Write a doc role, which names a page of the site, as a Markdown link from a source."""
    page = ROOT / f"docs{name}.md" if name.startswith("/") else ROOT / folder / f"{name}.md"
    return f"[{title(page)}]({posixpath.relpath(page.as_posix(), (ROOT / folder).as_posix())})"


def from_notebook(text, folder):
    """Make the links of a source in this folder work from its notebook."""

    def moved(match):
        target, anchor = posixpath.normpath(f"{folder}/{match[1]}"), match[2] or ""
        home, name = posixpath.split(target)
        if home in PUBLISHED:  # a code host has no anchors within a notebook
            target, anchor = f"{PUBLISHED[home]}/{name.removesuffix('.md')}.ipynb", ""
        return f"]({posixpath.relpath(target, PUBLISHED[folder])}{anchor})"

    return LINK.sub(moved, text)

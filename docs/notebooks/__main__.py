"""Run the book and the how-tos, and write them as notebooks with an index of each."""

import argparse
import os
import re
import sys
from pathlib import Path

import nbformat

from docs._ext.pairing import ROOT

from . import chapters, links

DOCS = ROOT / "docs"
# Every version of the notebooks stays in the repository's history.
MOST_BYTES = 5_000_000
INTRODUCTION = """\
# The book

A short course on clustering by the exact Integrated Completed Likelihood. Each chapter is a Jupyter
notebook that has been run, so you can read it as it stands. To run one yourself, install
`exact_icl` with its `sklearn` extra, and Jupyter. You need basic probability, matrices and NumPy.

| chapter | you will |
| --- | --- |
"""
FOOTER = """
These files are generated from `docs/tutorials/` by `python -m docs.notebooks`, so make any change
there. Adding `--without-solutions FOLDER` to that command writes a copy for a class.
"""
HOW_TO = """\
# How to

Each guide is a Jupyter notebook that has been run, so you can read it as it stands. If you are new
here, start with [Which function?](which-function.ipynb) To learn the method, read
[the book](../README.md).

{}
These files are generated from `docs/howto/` by `python -m docs.notebooks`, so make any change
there.
"""


def sources():
    """Return the source of each notebook, by the notebook's path within its folder."""
    book = {f"{path.stem}.ipynb": path for path in sorted(DOCS.glob("tutorials/*.md"))}
    return book | {f"howto/{path.stem}.ipynb": path for path in sorted(DOCS.glob("howto/*.md"))}


def book_index():
    """Return the files that go beside the book's notebooks, by name."""
    rows = []
    for path in sorted(DOCS.glob("tutorials/*.md")):
        text = path.read_text("utf-8")
        goals = re.search(r"\*\*(?:In this chapter|Here)\*\* you will (.+?)\n\n", text, re.DOTALL)
        aims = " ".join(goals[1].split()) if goals else ""
        rows.append(f"| [{links.title(path)}]({path.stem}.ipynb) | {aims} |\n")
    return {
        "README.md": INTRODUCTION + "".join(rows) + FOOTER,
        ".gitattributes": "* linguist-generated\n*.ipynb -diff\n",
    }


def indexes():
    """Return every file but the notebooks, by name. The how-tos are in the site's order."""
    names = re.findall(r"^howto/(.+)", (DOCS / "index.md").read_text("utf-8"), re.MULTILINE)
    items = [f"- [{links.title(DOCS / f'howto/{name}.md')}]({name}.ipynb)\n" for name in names]
    return book_index() | {"howto/README.md": HOW_TO.format("".join(items))}


def write_texts(folder, texts):
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8", newline="\n")


def faults(folder):
    """Name everything in the folder that no longer follows from the sources."""
    notebooks, texts = sources(), indexes()
    for name in [*notebooks, *texts]:
        path = folder / name
        if not path.exists():
            yield f"{name} is missing."
        elif name in texts:
            if path.read_text("utf-8") != texts[name]:
                yield f"{name} is stale."
        elif not chapters.is_current(nbformat.read(path, 4), chapters.draft(notebooks[name])):
            yield f"{name} is stale."
    stored = sorted([*folder.glob("*.ipynb"), *folder.glob("howto/*.ipynb")])
    for name in (path.relative_to(folder).as_posix() for path in stored):
        if name not in notebooks:
            yield f"{name} has no source. Delete it."
    if (size := sum(path.stat().st_size for path in stored)) >= MOST_BYTES:
        yield f"The notebooks hold {size:,} bytes, and must stay under {MOST_BYTES:,}."


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m docs.notebooks", description=__doc__)
    parser.add_argument(
        "--folder", type=Path, default=ROOT / "tutorials", help="where they are kept"
    )
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--only", nargs="+", metavar="NAME", help="run some, such as 03 or howto/fit")
    mode.add_argument("--check", action="store_true", help="run nothing, and fail if any is stale")
    mode.add_argument(
        "--without-solutions", type=Path, metavar="FOLDER", help="copy the book for a class"
    )
    options = parser.parse_args(arguments)
    folder, copy = options.folder, options.without_solutions

    if copy and copy.resolve() == folder.resolve():
        parser.error("The copy would overwrite the notebooks. Give it another folder.")
    if options.check or copy:
        if found := list(faults(folder)):
            sys.exit("\n".join([*found, f"To write the notebooks again, run: {parser.prog}"]))
        if copy:
            write_texts(copy, book_index())
            for path in folder.glob("*.ipynb"):
                nbformat.write(chapters.without_solutions(nbformat.read(path, 4)), copy / path.name)
        return

    starts = tuple(options.only or [""])
    chosen = {name: path for name, path in sources().items() if name.startswith(starts)}
    for start in starts:
        if not any(name.startswith(start) for name in chosen):
            parser.error(f"No notebook's name starts with {start!r}.")
    os.environ.pop("MPLBACKEND", None)  # any backend but the kernel's own would lose the figures
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # threads only slow small matrices down
    write_texts(folder, indexes())
    for name, source in chosen.items():
        nbformat.write(chapters.run(chapters.draft(source)), folder / name)
        print(f"{name}: {(folder / name).stat().st_size / 1000:.0f} kB", flush=True)


if __name__ == "__main__":
    main()

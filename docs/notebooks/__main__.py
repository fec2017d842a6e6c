"""Run the book's sources, and write them as notebooks with an index."""

import argparse
import os
import re
import sys
from pathlib import Path

import nbformat

from docs._ext.pairing import ROOT

from . import chapters

SOURCES = ROOT / "docs/tutorials"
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


def index():
    """Return the files that go beside the notebooks, by name."""
    rows = []
    for path in sorted(SOURCES.glob("*.md")):
        text = path.read_text("utf-8")
        title = re.search(r"^# (.+)", text, re.MULTILINE)[1]
        goals = re.search(r"\*\*(?:In this chapter|Here)\*\* you will (.+?)\n\n", text, re.DOTALL)
        aims = " ".join(goals[1].split()) if goals else ""
        rows.append(f"| [{title}]({path.stem}.ipynb) | {aims} |\n")
    return {
        "README.md": INTRODUCTION + "".join(rows) + FOOTER,
        ".gitattributes": "* linguist-generated\n*.ipynb -diff\n",
    }


def write_index(folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in index().items():
        (folder / name).write_text(text, "utf-8", newline="\n")


def faults(folder):
    """Name everything in the folder that no longer follows from the sources."""
    sources = {f"{path.stem}.ipynb": path for path in sorted(SOURCES.glob("*.md"))}
    texts = index()
    for name in [*sources, *texts]:
        path = folder / name
        if not path.exists():
            yield f"{name} is missing."
        elif name in texts:
            if path.read_text("utf-8") != texts[name]:
                yield f"{name} is stale."
        elif not chapters.is_current(nbformat.read(path, 4), chapters.draft(sources[name])):
            yield f"{name} is stale."
    stored = sorted(folder.glob("*.ipynb"))
    yield from (
        f"{path.name} has no source. Delete it." for path in stored if path.name not in sources
    )
    if (size := sum(path.stat().st_size for path in stored)) >= MOST_BYTES:
        yield f"The notebooks hold {size:,} bytes, and must stay under {MOST_BYTES:,}."


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m docs.notebooks", description=__doc__)
    parser.add_argument(
        "--folder", type=Path, default=ROOT / "tutorials", help="where they are kept"
    )
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--only", nargs="+", metavar="NAME", help="run some chapters, such as 03 11")
    mode.add_argument("--check", action="store_true", help="run nothing, and fail if any is stale")
    mode.add_argument(
        "--without-solutions", type=Path, metavar="FOLDER", help="run nothing, and copy for a class"
    )
    options = parser.parse_args(arguments)
    folder, copy = options.folder, options.without_solutions

    if copy and copy.resolve() == folder.resolve():
        parser.error("The copy would overwrite the notebooks. Give it another folder.")
    if options.check or copy:
        if found := list(faults(folder)):
            sys.exit("\n".join([*found, f"To write the notebooks again, run: {parser.prog}"]))
        if copy:
            write_index(copy)
            for path in folder.glob("*.ipynb"):
                nbformat.write(chapters.without_solutions(nbformat.read(path, 4)), copy / path.name)
        return

    chosen = {name: sorted(SOURCES.glob(f"{name}*.md")) for name in options.only or [""]}
    for name in (name for name, paths in chosen.items() if not paths):
        parser.error(f"No file in docs/tutorials starts with {name!r}.")
    os.environ.pop("MPLBACKEND", None)  # any backend but the kernel's own would lose the figures
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # threads only slow small matrices down
    write_index(folder)
    for source in (path for paths in chosen.values() for path in paths):
        path = folder / f"{source.stem}.ipynb"
        nbformat.write(chapters.run(chapters.draft(source)), path)
        print(f"{path.name}: {path.stat().st_size / 1000:.0f} kB", flush=True)


if __name__ == "__main__":
    main()

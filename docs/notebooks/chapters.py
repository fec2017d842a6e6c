"""A chapter or a how-to as a notebook: drafted, run, and compared with a stored copy.

A draft still holds its eval roles. Running it replaces each by its value, and records both in the
cell's metadata. So a stored notebook can be compared exactly with a new draft, with nothing run.
"""

import re
import tempfile

import nbclient
from myst_nb.core.read import read_myst_markdown_notebook
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from . import markdown

NOTICE = "<sub>Generated from `{}/{}` by `python -m docs.notebooks`. [Contents](README.md)</sub>"
SOLUTION_FENCE = re.compile(r"```\{solution-(start|end)\}.*\n(?::.*\n)*```")
CELL_TIMEOUT = 600  # seconds, as on the site


def draft(path):
    """Return the notebook for a source file, with no outputs and no quoted values."""
    text, equations = path.read_text("utf-8"), markdown.equation_numbers(path.parent)
    source, folder = read_myst_markdown_notebook(text), f"docs/{path.parent.name}"
    cells, tags, figures = [new_markdown_cell(NOTICE.format(folder, path.name))], [], 0

    def add_prose(prose):
        if prose.strip():
            plain = markdown.plain(prose, equations, folder)
            cells.append(new_markdown_cell(plain, metadata={"tags": tags}))

    for cell in source.cells:
        if cell.cell_type == "markdown":
            first, *rest = SOLUTION_FENCE.split(cell.source)
            add_prose(first)
            for fence, prose in zip(rest[::2], rest[1::2], strict=True):
                tags = ["solution"] if fence == "start" else []
                add_prose("#### Solution" * bool(tags) + prose)
            continue
        options = cell.metadata.get("mystnb", {})
        cells.append(new_code_cell(cell.source, metadata={"tags": tags}))
        if "hide-input" in cell.metadata.get("tags", []):
            cells[-1].metadata["jupyter"] = {"source_hidden": True}
        if "image" in options:
            cells[-1].metadata["alt"] = options["image"]["alt"]
        if "figure" in options:
            figures += 1
            add_prose(f"**Figure {int(path.name[:2])}.{figures}.** {options['figure']['caption']}")
    if cited := markdown.references(text):
        add_prose("\n".join(["## References", "", *cited]))
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"  # the default is random, which would change at every run
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    return new_notebook(cells=cells, metadata={"kernelspec": kernel})


def run(notebook):
    """Execute a draft in an empty folder, as a reader might, and fill in its quoted values."""
    steps, quotes = [], []
    for cell in notebook.cells:
        steps.append(cell)
        for expression in _expressions(cell):
            steps.append(new_code_cell(f"print({expression}, end='')"))
            quotes.append((cell, expression, steps[-1]))
    script = new_notebook(metadata=notebook.metadata)
    script.cells = steps
    with tempfile.TemporaryDirectory() as folder:
        nbclient.NotebookClient(
            script,
            timeout=CELL_TIMEOUT,
            record_timing=False,
            coalesce_streams=True,
            resources={"metadata": {"path": folder}},
        ).execute()
    for step in steps:
        for output in step.get("outputs", []):
            if output.get("name") == "stderr":
                raise ValueError(f"A cell warned: {output.text}\nMend it, or catch the warning.")
    for cell, expression, step in quotes:
        value = "".join(output.text for output in step.outputs)
        cell.metadata.setdefault("quoted", []).append([expression, value])
    for cell in notebook.cells:
        cell.source = _filled(cell, cell.metadata.get("quoted", []))
    for count, cell in enumerate((c for c in notebook.cells if c.cell_type == "code"), 1):
        _tidy_outputs(cell, count)
    notebook.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    return notebook


def is_current(stored, fresh):
    """Compare text and code with a fresh draft's. Outputs and quoted values may differ."""
    if len(stored.cells) != len(fresh.cells):
        return False
    for old, new in zip(stored.cells, fresh.cells, strict=True):
        quoted = old.metadata.get("quoted", [])
        settings = {key: value for key, value in old.metadata.items() if key != "quoted"}
        if (
            [expression for expression, _ in quoted] != _expressions(new)
            or (old.cell_type, old.source) != (new.cell_type, _filled(new, quoted))
            or settings != new.metadata
            or old.get("execution_count", 1) is None
        ):
            return False
    return True


def without_solutions(notebook):
    """Drop the solutions, and unlink the manual, which a copy cannot reach."""
    notebook.cells = [c for c in notebook.cells if "solution" not in c.metadata.get("tags", [])]
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = re.sub(r"\[([^][]+)\]\((?:\.\./docs|howto)/[^)]+\)", r"\1", cell.source)
    return notebook


def _expressions(cell):
    return markdown.EVAL.findall(cell.source) if cell.cell_type == "markdown" else []


def _filled(cell, quoted):
    values = (value for _, value in quoted)
    return markdown.EVAL.sub(lambda _: next(values), cell.source) if quoted else cell.source


def _tidy_outputs(cell, count):
    """Count the chapter's own cells only, and give each picture its alternative text."""
    cell.execution_count = count
    for output in cell.outputs:
        if "execution_count" in output:
            output.execution_count = count
        if "image/png" in output.get("data", {}) and "alt" in cell.metadata:
            output.metadata.setdefault("image/png", {})["alt"] = cell.metadata["alt"]
            output.data["text/plain"] = cell.metadata["alt"]

"""The command that writes the notebooks, run on a book of one small chapter and one how-to."""

import json
import shutil
from types import SimpleNamespace

import pytest

pytestmark = pytest.mark.external  # it needs the docs extra, and starts a kernel

CHAPTER = """\
---
jupytext:
  text_representation: {extension: .md, format_name: myst}
kernelspec: {display_name: Python 3, language: python, name: python3}
---

# 2. Sums

**In this chapter** you will add.

```{code-cell} ipython3
---
tags: [hide-input]
mystnb:
  image: {alt: A rising line.}
  figure: {caption: It rises.}
---
import matplotlib.pyplot as plt

total = 2 + 3
plt.plot([0, total])
plt.show()
```

$$
a = 2 + 3
$$ (sum)

Equation {eq}`sum` gives just {eval}`f"{total}"`, as {cite:t}`miller2018` would agree. See
[Chapter 2](02-sums.md) and the [errata](../reference/errata.md).

```{exercise} Doubling
:label: exercise-2-1

Double it.
```

```{solution-start} exercise-2-1
:class: dropdown
```

```{code-cell} ipython3
secret = 2 * total
```

The secret is {eval}`secret`.

```{solution-end}
```

## Further reading

Then [add](../howto/add.md).
"""
HOW_TO = (
    CHAPTER[: CHAPTER.index("# 2.")]
    + """\
# Add numbers

{func}`~exact_icl.fit` is in [Chapter 2](../tutorials/02-sums.md#exercises). See
{doc}`../reference/errata`, {doc}`fit`, [limits](../reference/cluster.md#limits),
{download}`the port <../examples/port.R>` and [Python](https://www.python.org/index.html).

```{code-cell} ipython3
print(40 + 2)
```

```{literalinclude} ../examples/on_dask.py
```
"""
)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    from docs.notebooks import __main__ as command

    root = tmp_path_factory.mktemp("book")
    files = {"tutorials/02-sums.md": CHAPTER, "howto/add.md": HOW_TO, "index.md": "howto/add\n"}
    command.write_texts(root, files)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(command, "DOCS", root)
        patch.setenv("MPLBACKEND", "Agg")  # which the command must not pass to the kernel
        command.main(["--folder", str(root / "out")])
    return command, root


@pytest.fixture
def book(written, tmp_path, monkeypatch):
    command, root = written
    shutil.copytree(root, tmp_path, dirs_exist_ok=True)
    monkeypatch.setattr(command, "DOCS", tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    return SimpleNamespace(
        command=command,
        source=tmp_path / "tutorials/02-sums.md",
        notebook=tmp_path / "out/02-sums.ipynb",
        run=lambda *flags: command.main(["--folder", str(tmp_path / "out"), *flags]),
    )


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


def text_of(path):
    return "\n".join("".join(c["source"]) for c in json.loads(path.read_text("utf-8"))["cells"])


def test_notebook_is_plain_and_has_been_run(book):
    text = text_of(book.notebook)
    for expected in [
        "Generated from",
        "**Figure 2.1.** It rises.",
        "a = 2 + 3\n\\tag{1}\n$$",
        "Equation (1) gives just 5, as Miller and Harrison (2018)",
        "[Chapter 2](02-sums.ipynb) and the [errata](../docs/reference/errata.md)",
        "### Exercise 2.1: Doubling",
        "The secret is 10.",
        "[add](howto/add.ipynb)",
        "- Miller, Harrison (2018). Mixture models",
    ]:
        assert expected in text
    cells = json.loads(book.notebook.read_text("utf-8"))["cells"]
    figure, solution = (cell for cell in cells if cell["cell_type"] == "code")
    assert "image/png" in figure["outputs"][0]["data"]
    assert figure["metadata"]["jupyter"] == {"source_hidden": True}
    assert solution["execution_count"] == 2
    assert "| [2. Sums](02-sums.ipynb) | add. |" in book.notebook.with_name("README.md").read_text()


def test_how_to_is_run_and_its_links_work_from_its_own_folder(book, tmp_path):
    notebook = tmp_path / "out/howto/add.ipynb"
    for expected in [
        "Generated from `docs/howto/add.md`",
        "`fit` is in [Chapter 2](../02-sums.ipynb)",
        "errata on the paper](../../docs/reference/errata.md)",
        "model](fit.ipynb), [limits](../../docs/reference/cluster.md#limits)",
        "[the port](../../docs/examples/port.R) and [Python](https://www.python.org/index.html)",
        "```python\nfrom dask",
    ]:
        assert expected in text_of(notebook)
    assert '"42\\n"' in notebook.read_text("utf-8")
    assert "- [Add numbers](add.ipynb)" in notebook.with_name("README.md").read_text("utf-8")


def test_check_covers_the_how_tos_and_only_writes_them_again(book, tmp_path, capsys):
    edit(tmp_path / "howto/add.md", "40 + 2", "40 + 3")
    with pytest.raises(SystemExit, match=r"howto/add\.ipynb is stale"):
        book.run("--check")
    book.run("--only", "howto")
    assert "sums" not in capsys.readouterr().out
    book.run("--check")
    (tmp_path / "out/howto/add.ipynb").rename(tmp_path / "out/howto/old.ipynb")
    with pytest.raises(SystemExit, match=r"howto/old\.ipynb has no source"):
        book.run("--check")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("total = 2 + 3", "total = 3 + 2"),
        ("gives just", "gives"),
        ('f"{total}"', 'f"{total + 1}"'),
        ("It rises.", "It climbs."),
        ("A rising line.", "A line."),
        ("## Further reading", "## Further reading\n\n```{code-cell} ipython3\n1\n```"),
    ],
)
def test_check_fails_once_a_source_changes(book, old, new):
    book.run("--check")
    edit(book.source, old, new)
    with pytest.raises(SystemExit, match=r"02-sums\.ipynb is stale"):
        book.run("--check")


def test_check_ignores_outputs_and_quoted_values(book):
    edit(book.notebook, '"image/png": "', '"image/png": "AAAA')
    edit(book.notebook, "gives just 5", "gives just 6")
    with pytest.raises(SystemExit, match="stale"):  # an edit by hand, since no run recorded it
        book.run("--check")
    edit(book.notebook, '"5"', '"6"')
    book.run("--check")


def test_check_names_every_other_fault(book, monkeypatch):
    book.notebook.rename(book.notebook.with_name("old.ipynb"))
    edit(book.source, "you will add", "you will sum")
    monkeypatch.setattr(book.command, "MOST_BYTES", 1000)
    faults = r"(?s)sums.ipynb is missing.*README.md is stale.*old.ipynb has no source.*under 1,000"
    with pytest.raises(SystemExit, match=faults):
        book.run("--check")


def test_copy_for_a_class_has_no_trace_of_the_solutions(book, tmp_path):
    book.run("--without-solutions", str(tmp_path / "class"))
    copy = tmp_path / "class/02-sums.ipynb"
    assert "secret" not in copy.read_text("utf-8")
    assert all(kept in text_of(copy) for kept in ["Double it.", "Then add.", "the errata."])
    with pytest.raises(SystemExit):
        book.run("--without-solutions", str(book.notebook.parent))
    assert "secret" in text_of(book.notebook)


def test_markup_that_a_notebook_cannot_show_is_refused(book):
    edit(book.source, "Double it.", "See {ref}`somewhere`.")
    with pytest.raises(ValueError, match="cannot show"):
        book.run()

"""Bring the tutorials into the site, and offer each as a plain Jupyter notebook."""

import re
import shutil
from pathlib import Path

import nbformat
from docutils import nodes
from myst_nb.core.read import read_myst_markdown_notebook
from pairing import ROOT, paired, source_of
from pybtex.database import parse_file


def copy_tutorials(app):
    """Sphinx reads one folder, so the tutorials are copied into it."""
    copies = Path(app.srcdir, "tutorials")
    shutil.rmtree(copies, ignore_errors=True)
    shutil.copytree(ROOT / "tutorials", copies)


def reread_everything(app, env, added, changed, removed):
    """Any change to the package may change any page, so nothing is reused."""
    return env.found_docs


def offer_notebook(app, doctree):
    name = app.env.docname
    if not name.startswith("tutorials/"):
        return
    quoted = (n.astext() for n in doctree.findall(nodes.inline) if "text_plain" in n["classes"])
    notebook = read_myst_markdown_notebook(Path(app.srcdir, f"{name}.md").read_text("utf-8"))
    notebook.metadata = {"kernelspec": notebook.metadata["kernelspec"]}
    for cell in notebook.cells:
        cell.metadata = {}
        if cell.cell_type == "markdown":
            cell.source = re.sub(r"\{eval\}`[^`]+`", lambda _: next(quoted), cell.source)
            cell.source = plain_markdown(cell.source)
    notebook.cells = [cell for cell in notebook.cells if cell.source.strip()]
    path = Path(app.outdir, f"{name}.ipynb")
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, path)
    link = f'<p><a href="{path.name}" download>Download this chapter as a Jupyter notebook</a></p>'
    next(doctree.findall(nodes.section)).insert(1, nodes.raw("", link, format="html"))


def plain_markdown(text):
    """Rewrite the site's roles and directives in the Markdown that Jupyter shows."""
    for pattern, replacement in [
        (r"```\{exercise\} (.+)\n:label:.+\n((?s:.*?))```", r"### Exercise: \1\n\2"),
        (r"```\{solution-start\}.*\n.*\n```", "#### Solution"),
        (r"```\{solution-end\}\n```", ""),
        (r"```\{note\}\n((?s:.*?))```", r"**Note.** \1"),
        (r"```\{source\} (.+)\n```", _source),
        (r"```\{algorithm\} (\d)\n```", _algorithm),
        (r"\{doc\}`[^`]*/([^`/]+)`", r"the site's \1 page"),
        (r"\{cite:([pt])\}`([^`]+)`", _citation),
    ]:
        text = re.sub(pattern, replacement, text)
    return text


def _source(match):
    signature, body = source_of(match[1])
    return "\n".join(["```python", *signature, *body, "```"])


def _algorithm(match):
    rows = [
        f"| {'&emsp;' * d}{step} | `{line.strip()}` |" for d, step, line in paired(int(match[1]))
    ]
    return "\n".join(["| pseudocode | source |", "| :-- | :-- |", *rows])


def _citation(match):
    entries, cited = parse_file(ROOT / "docs/references.bib").entries, []
    for key in match[2].split(","):
        first, *others = entries[key].persons["author"]
        who, year = first.last_names[0] + " et al." * bool(others), entries[key].fields["year"]
        cited.append(f"{who} ({year})" if match[1] == "t" else f"{who}, {year}")
    return "; ".join(cited) if match[1] == "t" else f"({'; '.join(cited)})"


def setup(app):
    app.connect("builder-inited", copy_tutorials)
    app.connect("env-get-outdated", reread_everything)
    app.connect("doctree-read", offer_notebook)

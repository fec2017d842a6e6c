"""Rewrite the site's roles and directives in the Markdown that Jupyter and code hosts show."""

import functools
import itertools
import re

from pybtex.database import parse_file

from docs._ext.pairing import ROOT, paired, source_of

from . import links

EVAL = re.compile(r"\{eval\}`([^`]+)`")
EQUATION_LABEL = re.compile(r"^\$\$ \(([\w-]+)\)$", re.MULTILINE)
CITATION = re.compile(r"\{cite:([pt])\}`([^`]+)`")


def equation_numbers(folder):
    """Number the labelled equations as the site does: from 1 in each chapter."""
    return {
        label: number
        for path in folder.glob("*.md")
        for number, label in enumerate(EQUATION_LABEL.findall(path.read_text("utf-8")), 1)
    }


def plain(text, equations, folder):
    """Rewrite everything but the eval roles, whose values come from running the page.

    ``folder`` is where the text comes from, such as "docs/howto".
    """
    for pattern, replacement in [
        (
            r"```\{exercise\} (.+)\n:label: exercise-(\d+)-(\d+)\n((?s:.*?))```",
            r"### Exercise \2.\3: \1\n\4",
        ),
        (r"```\{note\}\n((?s:.*?))```", r"**Note.** \1"),
        (r"```\{source\} (.+)\n```", _source),
        (r"```\{algorithm\} (\d)\n```", _algorithm),
        (CITATION, _citation),
        (EQUATION_LABEL, lambda match: f"\\tag{{{equations[match[1]]}}}\n$$"),
        (r"\{eq\}`([^`]+)`", lambda match: f"({equations[match[1]]})"),
        (r"```\{literalinclude\} (.+)\n(?::language: (.+)\n)?```", lambda m: _file(m, folder)),
        (r"\{(?:func|class|meth|mod)\}`([^`]+)`", _name),
        (r"\{download\}`([^`]+?) <([^`]+)>`", r"[\1](\2)"),
        (r"\{doc\}`([\w./-]+)`", lambda match: links.link_to_page(match[1], folder)),
    ]:
        text = re.sub(pattern, replacement, text)
    if left := re.search(r"(```\{.*|\{[a-z:]+\}`.*)", EVAL.sub("", text)):
        raise ValueError(f"A notebook cannot show {left[0]!r}. Write it in plain Markdown.")
    return links.from_notebook(text, folder).strip()


def references(text):
    """List the works that a page cites, since a notebook has no bibliography to link to."""
    keys = itertools.chain.from_iterable(keys.split(",") for _, keys in CITATION.findall(text))
    return sorted({_reference(_entries()[key]) for key in keys})


def _source(match):
    signature, body = source_of(match[1])
    return "\n".join(["```python", *signature, *body, "```"])


def _file(match, folder):
    return f"```{match[2] or 'python'}\n{(ROOT / folder / match[1]).read_text('utf-8')}```"


def _name(match):
    """Show a name from the API as the site does, but with no link."""
    shown = match[1].partition(" <")[0]
    return f"`{shown.rpartition('.')[2] if shown.startswith('~') else shown}`"


def _algorithm(match):
    rows = [
        f"| {'&emsp;' * d}{step} | `{line.strip()}` |" for d, step, line in paired(int(match[1]))
    ]
    return "\n".join(["| pseudocode | source |", "| :-- | :-- |", *rows])


@functools.cache
def _entries():
    return parse_file(ROOT / "docs/references.bib").entries


def _surnames(entry):
    return [" ".join(person.last_names) for person in entry.persons["author"]]


def _citation(match):
    cited = []
    for entry in (_entries()[key] for key in match[2].split(",")):
        names, year = _surnames(entry), entry.fields["year"]
        who = " and ".join(names) if len(names) <= 2 else f"{names[0]} et al."
        cited.append(f"{who} ({year})" if match[1] == "t" else f"{who}, {year}")
    return "; ".join(cited) if match[1] == "t" else f"({'; '.join(cited)})"


def _reference(entry):
    fields = entry.fields
    title = re.sub("[{}]", "", fields["title"])
    line = f"- {', '.join(_surnames(entry))} ({fields['year']}). {title}."
    if "journal" in fields:
        place = ", ".join(fields[name] for name in ("volume", "pages") if name in fields)
        line += f" *{fields['journal']}* {place.replace('--', '–')}".rstrip() + "."
    if "doi" in fields:
        line += f" <https://doi.org/{fields['doi']}>"
    return line

"""Directives that put today's code on the page: source, algorithms, help texts and tests."""

import contextlib
import io
import os
from pathlib import Path

from docutils import nodes
from pairing import cited_tests, paired, source_of
from sphinx.util.docutils import SphinxDirective

from exact_icl._cli.program import build_parser


def code(text, language="python"):
    return nodes.literal_block(text, text, language=language)


class Source(SphinxDirective):
    """A function, by its dotted name, without its docstring."""

    required_arguments = 1

    def run(self):
        signature, body = source_of(self.arguments[0])
        return [code("\n".join(signature + body))]


class Algorithm(SphinxDirective):
    """Algorithm 1 or 2: typeset pseudocode against the source, line by line."""

    required_arguments = 1

    def run(self):
        table = nodes.container(classes=["algorithm"])
        for depth, pseudocode, statement in paired(int(self.arguments[0])):
            left = nodes.paragraph("", "", *self.parse_inline(pseudocode)[0])
            right = code(statement.strip())
            left["classes"] = right["classes"] = [f"depth-{depth}"]
            table += nodes.container("", left, right)
        return [table]


class CommandHelp(SphinxDirective):
    """What a command prints for --help."""

    required_arguments = 1
    final_argument_whitespace = True

    def run(self):
        os.environ |= {"COLUMNS": "84", "NO_COLOR": "1"}
        with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
            build_parser().parse_args([*self.arguments[0].split(), "--help"])
        return [code(text.getvalue(), "text")]


def write_cited_tests(app):
    """Give each test that the paper-to-code page cites a place on the site to link to."""
    parts = ["---\norphan: true\n---\n# The tests behind the paper-to-code page\n"]
    for name, path in cited_tests().items():
        parts.append(
            f"({name})=\n## {name.removeprefix('test_').replace('_', ' ').capitalize()}\n\n"
            f"In `{path.as_posix()}`.\n\n"
            f"```{{literalinclude}} ../../{path.as_posix()}\n:pyobject: {name}\n```\n"
        )
    page = Path(app.srcdir, "generated/tests.md")
    page.parent.mkdir(exist_ok=True)
    page.write_text("\n".join(parts), "utf-8")


def setup(app):
    app.add_directive("source", Source)
    app.add_directive("algorithm", Algorithm)
    app.add_directive("command-help", CommandHelp)
    app.connect("builder-inited", write_cited_tests)

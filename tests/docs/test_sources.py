"""The docs' links into the code, and the book's rules, checked without building the site."""

import importlib
import inspect
import pkgutil
import re

import pytest

from docs._ext import pairing

PAGE = (pairing.ROOT / "docs/reference/paper-to-code.md").read_text("utf-8")
API = (pairing.ROOT / "docs/reference/api.md").read_text("utf-8")
CHAPTERS = sorted(pairing.ROOT.glob("docs/tutorials/[0-9]*.md"))
READ_UNBUILT = [pairing.ROOT / "README.md", *sorted(pairing.ROOT.glob("docs/reference/*.md"))]


@pytest.mark.parametrize("number", [1, 2])
def test_each_statement_stands_against_its_line_of_pseudocode(number, monkeypatch):
    depths = {1: [0, 1, 1, 2, 2, 1, 2, 0], 2: [0, 1, 2, 2, 2, 2, 2, 2, 3, 0]}  # as in the paper
    assert [depth for depth, *_ in pairing.paired(number)] == depths[number]
    monkeypatch.setitem(pairing.PSEUDOCODE, number, pairing.PSEUDOCODE[number][::-1])
    with pytest.raises(ValueError, match="has changed"):
        pairing.paired(number)


def test_paper_to_code_links_to_real_functions_and_tests():
    links = pairing.CODE_LINK.findall(PAGE)
    assert len(links) == PAGE.count(".py") > 40
    for _, file, name in links:
        definition = rf"(def|class) {name.rpartition('.')[2]}\b"
        assert re.search(definition, (pairing.ROOT / file).read_text("utf-8")), name
        assert name in pairing.cited_tests() or callable(pkgutil.resolve_name(name))


@pytest.mark.parametrize("path", READ_UNBUILT, ids=lambda path: path.name)
def test_links_lead_to_files_with_nothing_built(path):
    without_code = re.sub(r"`[^`\n]+`", "", path.read_text("utf-8"))
    targets = re.findall(r"\]\(([\w./-]+)[#) ]", without_code)
    assert [target for target in targets if not (path.parent / target).exists()] == []
    # The sources of the book and the how-tos have no output, so links must lead to the notebooks.
    assert [target for target in targets if re.match(r"\.\./(tutorials|howto)/", target)] == []


def test_no_two_equations_have_one_label():
    text = "".join(path.read_text("utf-8") for path in CHAPTERS)
    labels = re.findall(r"^\$\$ \((.+)\)$", text, re.MULTILINE)
    assert labels
    assert [label for label in labels if labels.count(label) > 1] == []


@pytest.mark.parametrize("name", re.findall(r"automodule:: (\S+)", API))
def test_public_names_have_examples(name):
    module = importlib.import_module(name)
    public = [getattr(module, member) for member in module.__all__]
    assert [p for p in public if callable(p) and ">>>" not in (inspect.getdoc(p) or "")] == []


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_chapter_opens_with_a_picture_and_ends_with_checked_exercises(path):
    text = path.read_text("utf-8")
    opening = text.split("\n## ")[0]
    assert "**In this chapter** you will" in opening
    assert "?" in opening
    assert "alt:" in opening
    assert re.findall(r"^## (.+)", text, re.MULTILINE)[-2:] == ["Exercises", "Further reading"]
    labels = re.findall(r":label: exercise-(\d+)-(\d+)", text)
    assert labels == [(str(int(path.name[:2])), str(i + 1)) for i in range(len(labels))]
    solutions = re.findall(r"\{solution-start\}(.*?)\{solution-end\}", text, re.DOTALL)
    assert len(solutions) == text.count("{exercise}") >= 3
    assert all(":class: dropdown" in solution for solution in solutions)
    assert all("assert " in solution for solution in solutions if "{code-cell}" in solution)


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_chapter_folds_and_captions_its_figures_and_numbers_its_equations(path):
    text = path.read_text("utf-8")
    cells = re.findall(r"\{code-cell\}(.*?)\n```", text, re.DOTALL)
    for cell in (cell for cell in cells if re.search(r"alt:|plt\.\w+\(|plot_\w+\(", cell)):
        assert all(part in cell for part in ("hide-input", "alt:", "caption:")), cell
    closing = re.findall(r"^\$\$.*", text, re.MULTILINE)[1::2]
    assert all(re.fullmatch(r"\$\$ \([\w-]+\)", line) for line in closing)


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_chapter_links_the_chapters_it_names_and_shows_no_private_name(path):
    text = path.read_text("utf-8")
    for number, target in re.findall(r"Chapter\s(\d+)(?:\]\((\d+))?", text):
        assert target == number.zfill(2), f"Chapter {number} is not linked to its file."
    assert re.findall(r"(?:\w\.|`|import )_[a-z]\w+", text) == []

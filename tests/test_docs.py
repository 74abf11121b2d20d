"""The manual's examples run, and its links lead somewhere."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)")


def text_of(page):
    return page.read_text(encoding="utf-8")


def run_python(code, names, place):
    if ">>>" not in code:
        exec(compile(code, place, "exec"), names)
        return
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    test, complaints = doctest.DocTestParser().get_doctest(code, names, place, place, 0), []
    runner.run(test, out=complaints.append, clear_globs=False)
    assert not complaints, "".join(complaints)
    names.update(test.globs)


def run_console(code, command):
    """Run each `$ relibench` line. What is shown beneath it must be in its output; an ellipsis skips."""
    for entry in re.split(r"^\$ ", re.sub(r"\\\n *", "", code), flags=re.MULTILINE)[1:]:
        line, *shown = entry.splitlines()
        words = shlex.split(line, comments=True)
        if words[0] == "cat":
            Path(words[1]).write_text("\n".join(shown) + "\n", encoding="utf-8")
            continue
        assert words[0] == "relibench", line
        status, output, errors = command(*words[1:])
        assert status == (2 if shown and shown[0].startswith("relibench: ") else 0), (line, errors)
        for piece in re.split(r"\n|…|\.\.\.", "\n".join(shown)):
            assert " ".join(piece.split()) in " ".join((output + errors).split()), line


@pytest.mark.parametrize("page", [p for p in PAGES if BLOCK.search(text_of(p))], ids=lambda page: page.name)
def test_the_examples_run(page, command, tmp_path, monkeypatch, qapp):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for language, code in BLOCK.findall(text_of(page)):
        if language == "python":
            run_python(code, names, page.name)
        else:
            run_console(code, command)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in LINK.findall(text_of(page)):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_the_contents_list_every_page():
    listed = {name for name, _ in LINK.findall(text_of(ROOT / "docs" / "index.md"))}
    assert listed == {page.name for page in PAGES} - {"README.md", "CONTRIBUTING.md", "index.md"}

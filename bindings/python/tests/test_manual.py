"""The manual's examples run, and print what it shows."""

import doctest
import os
import re
import sys

import pytest
from util import COMMAND, POWER, ROOT, run


@pytest.fixture(autouse=True)
def in_a_checkout(monkeypatch):
    """With the environment active, as it is for someone who installed with pip."""
    os.symlink(ROOT / "examples", "examples")
    folders = [str(COMMAND.parent), os.path.dirname(sys.executable)]
    monkeypatch.setenv("PATH", os.pathsep.join(folders), prepend=os.pathsep)


def blocks(page, language):
    text = (ROOT / page).read_text()
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.M | re.S)


def steady(output):
    """Without times, and without the open bounds, which any change to the search may move."""
    output = re.sub(r"[\d.]+ s$", "TIME", output, flags=re.M)
    return re.sub(r"(feasible.*bound) [\d.]+, gap [\d.]+%", r"\1 OPEN", output)


@pytest.mark.parametrize("page", ["README.md", "docs/guide.md", "docs/delay.md", "docs/methods.md"])
def test_shell_sessions(page):
    steps = re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", "".join(blocks(page, "console")), re.M)
    assert steps
    for line, shown in steps:
        done = run("sh", "-c", f"exec 2>&1; {line}")
        assert (done.returncode, steady(done.stdout)) == (0, steady(shown)), line


def test_the_guide_shows_the_example_as_it_is():
    assert blocks("docs/guide.md", "json") == [POWER.read_text()]


def test_the_python_page_and_the_readmes_python():
    page, names = "docs/python.md", {"__name__": "__main__"}
    test = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), names, page, page, 0
    )
    failed, tried = doctest.DocTestRunner().run(test, clear_globs=False)
    assert (failed, tried > 0) == (0, True)

    x, names = test.globs["x"], test.globs
    names["expr"] = x.pow(4)
    exec(*blocks("README.md", "python"), names)
    assert (names["result"].cost, names["best"]) == (9, (x * x) * (x * x))


def test_the_readmes_rust_is_part_of_an_example_that_cargo_runs():
    (lines,) = blocks("README.md", "rust")
    assert lines in blocks("docs/library.md", "rust")[0]


@pytest.mark.parametrize(
    "page", ["README.md", "docs/guide.md", "docs/python.md", "docs/install.md"]
)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^#):]*)(?:#([^)]*))?\)", (ROOT / page).read_text())
    assert links
    for path, anchor in links:
        text = ((ROOT / page).parent / path if path else ROOT / page).read_text()
        titles = re.findall(r"^#+ (.*)", text.lower(), re.M)
        assert anchor in ["", *(re.sub(r"[^\w -]", "", t).replace(" ", "-") for t in titles)], path

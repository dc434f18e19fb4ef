"""The manual's examples run, and print what it shows."""

import doctest
import os
import re
import sys

import pytest
from util import COMMAND, ROOT

PAGES = ["README.md", "docs/guide.md", "docs/python.md"]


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


@pytest.mark.parametrize("page", ["docs/python.md"])
def test_python_sessions(page):
    session = "\n".join(blocks(page, "pycon"))
    test = doctest.DocTestParser().get_doctest(session, {"__name__": "__main__"}, page, page, 0)
    failed, tried = doctest.DocTestRunner().run(test)
    assert (failed, tried > 0) == (0, True)

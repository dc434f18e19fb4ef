import signal

import pytest

# A shell starts a background job with Ctrl-C ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def as_a_user(tmp_path, monkeypatch):
    """Each test runs in an empty folder, and nothing tells eboost where its Python is."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("EBOOST_PYTHON", raising=False)

import io
import sys
from typing import NamedTuple

import pytest

from exprls.cli import main


class Done(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def tmp_path(tmp_path):
    """Empty, and in a project that the other tests' files are not in."""
    (tmp_path / "exprls.toml").touch()
    (tmp_path / "work").mkdir()
    return tmp_path / "work"


@pytest.fixture
def exprls(tmp_path, monkeypatch, capsysbinary):
    """Runs the command in an empty folder, after writing `files` there."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, files=None, stdin=b""):
        for name, content in (files or {}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(content if type(content) is bytes else content.encode())
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        try:
            status = main(arguments)
        except SystemExit as exit:
            status = exit.code
        return Done(status, *(each.decode("latin-1") for each in capsysbinary.readouterr()))

    return run

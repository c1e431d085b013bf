"""Whatever goes wrong, a file holds its old content or its new, or a backup is named."""

import errno
import os
import resource
import tempfile
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import Mock

import pytest

from exprls.files import FileError
from exprls.rewriting import rewrite

OLD, NEW = b"x=1+2", b"x = 1 + 2\n"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "src").mkdir()
    (tmp_path / "src" / "a.lua").write_bytes(OLD)
    return tmp_path / "src" / "a.lua"


@pytest.fixture
def linked(path, tmp_path):
    os.link(path, tmp_path / "other.lua")
    return path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@contextmanager
def room_for(size):
    """Writing stops in the middle, as on a full disk."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_plain_file_is_replaced_in_one_step_and_a_symbolic_link_stays(path, tmp_path):
    link = tmp_path / "link.lua"
    link.symlink_to(path)
    path.chmod(0o750)
    with open(path, "rb") as reader:
        rewrite(link, OLD, NEW)
        assert reader.read() == OLD
    assert (link.is_symlink(), path.stat().st_mode & 0o777) == (True, 0o750)
    assert contents(path.parent) == {"a.lua": NEW}


@pytest.mark.parametrize("new", [NEW, b"x"])
def test_hard_links_get_the_new_content(linked, tmp_path, new):
    rewrite(linked, OLD, new)
    assert ((tmp_path / "other.lua").read_bytes(), contents(linked.parent)) == (new, {"a.lua": new})


def test_extended_attributes_stay(path):
    try:
        os.setxattr(path, "user.note", b"kept")
    except (AttributeError, OSError):
        pytest.skip("there are no extended attributes here")
    rewrite(path, OLD, NEW)
    assert (os.getxattr(path, "user.note"), contents(path.parent)) == (b"kept", {"a.lua": NEW})


@pytest.mark.parametrize("kind", ["path", "linked"])
@pytest.mark.parametrize("size", [len(OLD) - 1, len(NEW) - 1])
def test_a_full_disk_leaves_the_old_content(request, kind, size):
    path = request.getfixturevalue(kind)
    with pytest.raises(FileError, match="cannot be written: file too large"), room_for(size):
        rewrite(path, OLD, NEW)
    assert contents(path.parent) == {"a.lua": OLD}


def test_an_interrupt_leaves_the_old_content(linked, monkeypatch):
    monkeypatch.setattr(os, "fsync", Mock(side_effect=[None, KeyboardInterrupt, None]))
    with pytest.raises(KeyboardInterrupt):
        rewrite(linked, OLD, NEW)
    assert contents(linked.parent) == {"a.lua": OLD}


def test_the_backup_is_named_if_the_old_content_cannot_be_put_back(linked, monkeypatch):
    fault = OSError(errno.EIO, "Input/output error")
    monkeypatch.setattr(os, "fsync", Mock(side_effect=[None, fault, fault]))
    with pytest.raises(FileError, match="its text is in ") as raised:
        rewrite(linked, OLD, NEW)
    backup = Path(str(raised.value).partition("its text is in ")[2])
    assert (backup.read_bytes(), backup.stat().st_mode & 0o777) == (OLD, 0o600)


def test_a_folder_that_takes_no_new_file(path, tmp_path, monkeypatch):
    def touch(new, *arguments, usual=Path.touch, **options):
        if new.parent == path.parent:
            raise PermissionError(errno.EACCES, "Permission denied")
        usual(new, *arguments, **options)

    monkeypatch.setattr(Path, "touch", touch)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    rewrite(path, OLD, NEW)
    assert (contents(path.parent), os.listdir(tmp_path)) == ({"a.lua": NEW}, ["src"])


def test_what_was_saved_in_the_meantime_is_kept(path):
    path.write_bytes(b"x=3")
    with pytest.raises(FileError, match="has changed since it was read"):
        rewrite(path, OLD, NEW)
    assert contents(path.parent) == {"a.lua": b"x=3"}

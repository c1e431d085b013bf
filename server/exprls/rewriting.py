"""Gives a file new content, keeping all else about it, and never losing the old."""

import errno
import os
import stat
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from exprls.files import FileError, reason

# Writing in place would fail as well, and at a worse moment.
_DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)


def rewrite(path: Path, before: bytes, after: bytes) -> None:
    """Of a file that holds `before`, or of what it links to. Raises FileError."""
    target = Path(os.path.realpath(path))
    try:
        if target.read_bytes() != before:
            raise FileError("has changed since it was read, so it was left as it is")
        if not os.access(target, os.W_OK):
            raise FileError("is read-only")
        if target.stat().st_nlink > 1 or not _replace(target, after):
            _overwrite(target, before, after)
    except OSError as error:
        raise FileError(f"cannot be written: {reason(error)}") from None


def _replace(target: Path, content: bytes) -> bool:
    """In one step. False if no new file can take its place, with the same owner and permissions."""
    draft = None
    try:
        draft = _create(target.parent, ".exprls", "tmp", content)
        wanted, found = target.stat(), draft.stat()
        if (found.st_uid, found.st_gid) != (wanted.st_uid, wanted.st_gid) and hasattr(os, "chown"):
            os.chown(draft, wanted.st_uid, wanted.st_gid)
        if found.st_mode != wanted.st_mode:
            os.chmod(draft, stat.S_IMODE(wanted.st_mode))
        if _attributes(draft) != _attributes(target):
            return False
        os.replace(draft, target)
        return True
    except OSError as error:
        if error.errno in _DISK_FAULTS:
            raise
        return False
    finally:
        if draft:
            _remove(draft)


def _attributes(path: Path) -> tuple[object, ...]:
    """Access control lists are among the extended ones."""
    status = path.stat()
    extended: dict[str, bytes] = {}
    if sys.platform == "linux":
        with suppress(OSError):
            extended = {name: os.getxattr(path, name) for name in os.listxattr(path)}
    return status.st_uid, status.st_gid, status.st_mode, extended


def _overwrite(target: Path, before: bytes, after: bytes) -> None:
    """This takes several steps, so a backup is on the disk until the file is whole again."""
    backup = _back_up(target, before)
    try:
        _fill(target, after)
    except BaseException:
        try:
            if target.read_bytes() != before:
                _fill(target, before)
        except OSError as error:
            message = f"could not be written in full: {reason(error)}; its text is in {backup}"
            raise FileError(message) from None
        _remove(backup)
        raise
    _remove(backup)


def _back_up(target: Path, content: bytes) -> Path:
    name = target.name[:50]
    try:
        return _create(target.parent, name, "bak", content)
    except OSError:
        return _create(Path(tempfile.gettempdir()), name, "bak", content)


def _create(folder: Path, stem: str, suffix: str, content: bytes) -> Path:
    """A new file that only its owner can read."""
    path = folder / f"{stem}-{os.urandom(6).hex()}.{suffix}"
    path.touch(0o600, exist_ok=False)
    try:
        _fill(path, content)
    except BaseException:
        _remove(path)
        raise
    return path


def _fill(path: Path, content: bytes) -> None:
    # Cutting it off last keeps the room that the old content needs to come back.
    with open(path, "r+b") as stream:
        stream.write(content)
        stream.truncate()
        stream.flush()
        os.fsync(stream.fileno())


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()

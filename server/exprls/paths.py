"""Paths as the system reads them. `normpath` and `abspath` are wrong about `..` after a link."""

import ntpath
import os
import re
from pathlib import Path

IS_WINDOWS = os.name == "nt"

# `\\host`, `\\?\` and `\\.\`, and the kernel's own `\??\`.
_PREFIX = re.compile(r"[\\/]{2}|[\\/]\?\?[\\/]")
# These are devices in any folder, and with any suffix.
_DEVICE = re.compile(r"(?i)(con|conin\$|conout\$|prn|aux|nul|(com|lpt)[1-9¹²³]) *([.:]|$)")


def simplified(name: str) -> str:
    """The same file without needless parts. A `..` stays where it follows a symbolic link."""
    # Windows itself drops `..` before it follows any link.
    if IS_WINDOWS or os.pardir not in name:
        return os.path.normpath(name)
    path = Path()
    for part in Path(name).parts:
        if part == os.pardir and path.name not in ("", os.pardir) and not os.path.islink(path):
            path = path.parent
        else:
            path /= part
    return str(path)


def absolute(name: str | os.PathLike[str]) -> Path:
    """It has no `..`, so its parents are folders around it. Links after the last `..` stay."""
    if IS_WINDOWS:
        return Path(os.path.abspath(name))
    parts = Path(simplified(str(Path(name).absolute()))).parts
    after = max((n for n, part in enumerate(parts, 1) if part == os.pardir), default=0)
    return Path(os.path.realpath(Path(*parts[:after])) if after else "", *parts[after:])


def is_network_or_device(name: str) -> bool:
    """Judged by the text alone: Windows signs in to a host even to see whether a file is there.

    Every path that a document or a project's settings give must pass this before it is used.
    """
    if not IS_WINDOWS:
        return False
    normal = ntpath.normpath(name)
    parts = re.split(r"[\\/]", ntpath.splitdrive(name)[1])
    return any(map(_PREFIX.match, (name, normal))) or any(map(_DEVICE.match, parts))

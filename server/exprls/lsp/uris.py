"""The file that a URI names."""

import os
import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

from exprls import paths

_DRIVE = re.compile(r"/[A-Za-z]:")


def path_of(uri: str) -> Path | None:
    """None for what is not a file of this machine, such as an untitled document."""
    if not uri.lower().startswith("file:"):
        return None
    try:
        _, host, path, _, _ = urlsplit(uri)
    except ValueError:
        return None
    path = unquote(path, errors="surrogateescape")
    if host and host != "localhost":
        path = f"//{host}{path}"
    elif os.name == "nt" and _DRIVE.match(path):
        path = path[1:]
    return paths.absolute(path)


def suffix_of(uri: str) -> str:
    return os.path.splitext(unquote(re.split("[?#]", uri)[0]))[1]

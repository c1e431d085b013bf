"""Where a project says that its modules are, in our `path` or in another tool's file."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from exprlang.project.search import Template
from exprls import paths

_VARIABLE = re.compile(r"\$\{(?:env:)?([^{}]*)\}|\$(\w+)|^~(?=[/\\]|$)")
_WORKSPACE = ("workspaceFolder", "workspaceRoot")


class SearchPaths(NamedTuple):
    templates: tuple[Template, ...] = ()
    libraries: tuple[Path, ...] = ()  # further files and folders
    modules: tuple[tuple[str, Path], ...] = ()  # by name; of a name that comes twice, the first

    def before(self, weaker: "SearchPaths") -> "SearchPaths":
        return SearchPaths(
            self.templates + weaker.templates,
            self.libraries + weaker.libraries,
            self.modules + weaker.modules,
        )


def expanded(name: str) -> str | None:
    """None if a variable in it has no value here, such as a tool's own `${3rd}`."""

    def value(variable: re.Match[str]) -> str:
        word = variable[1] or variable[2] or ""
        if variable[0] == "~":
            return os.path.expanduser("~")
        return os.curdir if word in _WORKSPACE else os.environ[word]

    try:
        return _VARIABLE.sub(value, name)
    except (KeyError, ValueError):
        return None


def path_in(folder: Path, name: str) -> Path | None:
    """None for one that a project may not name."""
    if paths.is_network_or_device(name) or not name.isprintable():
        return None
    return paths.absolute(folder / name.replace("\\", "/"))


def template_in(folder: Path, text: str) -> Template | None:
    """None for one without a `?`, or that a project may not name."""
    if "?" not in text or paths.is_network_or_device(text) or not text.isprintable():
        return None
    text = text.replace("\\", "/")
    split = text.rfind("/", 0, text.index("?")) + 1
    start = path_in(folder, text[:split])
    return Template(start.as_posix(), text[split:]) if start else None

"""The folders that make a workspace, and how one is found when no editor names it."""

import os
from pathlib import Path
from typing import NamedTuple

from exprls import files
from exprls.settings import project
from exprls.settings.tools import search


class Root(NamedTuple):
    folder: Path
    is_deep: bool = True  # otherwise only the files directly in it are listed


def root_around(folder: Path, named: Path | None = None) -> Root:
    """The nearest project's, or else a folder around it that the user has `named`."""
    for candidate in (folder, *folder.parents):
        # A home folder may hold a tool's defaults, or a repository of such files.
        has_tools = search.names_in(candidate) and candidate != Path(os.path.expanduser("~"))
        if has_tools or files.stamp(candidate / project.FILE_NAME):
            return Root(candidate)
    if named and folder.is_relative_to(named):
        return Root(named)
    return Root(folder, is_deep=False)  # it may well be a folder of downloads

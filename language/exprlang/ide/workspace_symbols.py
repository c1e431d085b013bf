"""Finds what the project's files define, by some letters of its name."""

import re
from heapq import nsmallest
from typing import Final, NamedTuple

from exprlang.ide.analysis import Location
from exprlang.project.index import Project

MOST_SYMBOLS: Final = 300


class WorkspaceSymbol(NamedTuple):
    name: str  # with its container
    location: Location
    is_function: bool
    is_member: bool


def workspace_symbols(project: Project, query: str) -> list[WorkspaceSymbol]:
    """The best matches first. It waits for the index."""
    project.wait_for_index()
    query = query.strip().replace(":", ".").lower()[:100]
    letters = re.compile("".join(f"[^{c}]*{c}" for c in map(re.escape, query)))
    found = []
    for id, summary in project.summaries().items():
        project.scheduler.poll()
        for each in summary.symbols if (file := project.get(id)) else ():
            text = (each.full_name if "." in query else each.name).lower()
            if file and letters.match(text):
                fit = text != query, not text.startswith(query), query not in text
                rank = *fit, each.parameters is None, len(text), file.name, each.start
                found.append((rank, file, each))
    return [
        WorkspaceSymbol(
            each.full_name,
            Location(file, each.span),
            each.parameters is not None,
            bool(each.container),
        )
        for _, file, each in nsmallest(MOST_SYMBOLS, found, key=lambda match: match[0])
    ]

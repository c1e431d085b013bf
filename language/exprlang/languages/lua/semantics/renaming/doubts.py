"""Reasons not to rename, which fields and globals share."""

import re

from exprlang.languages.lua.semantics.annotations import classes
from exprlang.languages.lua.semantics.index.neighbours import Neighbours
from exprlang.runtime.modules import FileId
from exprlang.semantics.symbols import Place
from exprlang.syntax.lines import LineIndex


class Doubt(Exception):
    """Its text is a clause."""

    @classmethod
    def at(cls, neighbours: Neighbours, place: Place, clause: str) -> "Doubt":
        """An empty span stands for the whole file."""
        file, (start, end) = place
        name = f"`{neighbours.surroundings.name(file)}`"
        if start == end:
            return cls(f"in {name} {clause}")
        line = LineIndex(neighbours.text(file)).line_of(start) + 1
        is_here = file == neighbours.surroundings.file
        return cls(f"on line {line} {clause}" if is_here else f"on line {line} of {name} {clause}")


def check_all_is_read(neighbours: Neighbours, name: str) -> None:
    surroundings = neighbours.surroundings
    if why := neighbours.why_incomplete():
        raise Doubt(why)
    for file in neighbours.unparsed:
        if re.search(rf"\b{re.escape(name)}\b", neighbours.text(file)):
            raise Doubt(f"`{surroundings.name(file)}` has that name, and is too large to read")


def check_is_ours(neighbours: Neighbours, file: FileId) -> None:
    """For a file that defines the name."""
    name = neighbours.surroundings.name(file)
    if not neighbours.surroundings.is_member(file):
        raise Doubt(f"`{name}` has it too, and is outside the workspace")
    if classes.is_meta(neighbours.text(file)):
        raise Doubt(f"`{name}` only describes it, so it is defined outside the project")

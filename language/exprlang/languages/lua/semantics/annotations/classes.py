"""The classes and aliases that a file's comments declare."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from exprlang.languages.lua.semantics.annotations import tags
from exprlang.languages.lua.semantics.annotations.tags import Tag
from exprlang.syntax.lines import line_start

_OPENER = re.compile(r"---[ \t]*@(?:class|alias|enum)\b")
_COMMENT = re.compile(r"(?:[ \t\ufeff]*--[^\r\n]*(?:\r\n?|\n|\Z))+")
_META = re.compile(r"---[ \t]*@meta\b")


class Declared(NamedTuple):
    """Offsets are in the file."""

    tag: Tag
    fields: list[Tag]
    following: int | None  # the next line, which may declare the class's own table


def declared_in(text: str) -> Iterator[Declared]:
    done = 0
    for opener in _OPENER.finditer(text):
        start = line_start(text, opener.start())
        comment = _COMMENT.match(text, start) if start >= done else None
        if comment is None:
            continue
        found: list[Declared] = []
        for tag in tags.read(comment[0]).tags:
            tag = tag._replace(start=tag.start + start)
            if tag.kind in (tags.CLASS, tags.ALIAS) and tag.name:
                found.append(Declared(tag, [], None))
            elif tag.kind == tags.FIELD and found and tag.name.isidentifier():
                found[-1].fields.append(tag)
        done = comment.end()
        yield from found[:-1]
        yield from (last._replace(following=done) for last in found[-1:])


def is_meta(text: str) -> bool:
    """Whether the file only describes code that is elsewhere, and is never run."""
    return bool(_META.search(text, 0, 2_000))

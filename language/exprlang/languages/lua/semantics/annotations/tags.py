"""Reads a doc comment into its description and its tags."""

import re
from collections.abc import Iterator
from functools import lru_cache
from textwrap import dedent
from typing import Final, NamedTuple

from exprlang.languages.lua.semantics.annotations import types
from exprlang.languages.lua.syntax.grammar import grammar
from exprlang.languages.lua.syntax.version import Version
from exprlang.syntax.examples import PROMPT
from exprlang.syntax.parse import parse
from exprlang.syntax.text import Span

PARAM, RETURN, FIELD, TYPE, CLASS, ALIAS = "param", "return", "field", "type", "class", "alias"

# LDoc's `@string s` is `@tparam string s`.
_SHORTHANDS: Final = {name: name for name in ("string", "number", "int", "bool", "array")} | {
    "tab": "table",
    "func": "function",
}
_TYPE_FIRST: Final = {"tparam": PARAM, "treturn": RETURN, "tfield": FIELD}
_NO_TYPES: Final = frozenset({"a", "an", "the", "if", "whether", "optional", "this", "list", "of"})

_LONG = re.compile(r"\s*--\[(=*)\[(.*?)(?:--)?\]\1\]-*\s*((?:--+[ \t]+>>>[^\r\n]*+\s*)*)", re.S)
_LINE = re.compile(r"[ \t\ufeff]*(-*)([^\r\n]*)(?:\r\n?|\n|\Z)")
_BARE_LINE = re.compile(r"()([^\r\n]*)(?:\r\n?|\n|\Z)")
_TAG = re.compile(r"[ \t-]*@(\w+)(\[[^\]]*\])?:?[ \t]*")
_MODIFIERS = re.compile(r"(?:\(\w+\)\s*|(?:public|private|protected|package)\s+(?=\S+\s))?")
_NAME = re.compile(r"(\.\.\.|\[[^\]]*\]|\w+(?:[.*-]\w+)*)(\??)(?:<[^>]*>)?:?\s*")
_PUNCTUATED = re.compile(r"""[|<{?"']|\[\]|\w\.\w|^fun\(""")


class Tag(NamedTuple):
    kind: str
    name: str = ""
    start: int = 0  # of the name, in the comment
    type: str = ""  # of a class, its parents
    text: str = ""
    is_optional: bool = False


class DocComment(NamedTuple):
    description: str
    tags: tuple[Tag, ...]
    examples: tuple[str, ...] = ()  # the code of each, with its expectation

    def all(self, kind: str) -> list[Tag]:
        return [tag for tag in self.tags if tag.kind == kind]

    def parameter(self, name: str) -> Tag | None:
        return next((tag for tag in self.all(PARAM) if tag.name == name), None)


@lru_cache(maxsize=1024)
def read(comment: str) -> DocComment:
    """`comment` is source text, with its dashes."""
    examples = {code.end: code.of(comment).rstrip() for code in _examples_in(comment)}
    description: list[str] = []
    tags: list[tuple[Tag, list[str]]] = []
    following = description
    for line in _lines_of(comment):
        text = line[2].rstrip()
        if line.end(2) in examples:
            following = description
        elif found := _TAG.match(text):
            start, is_cats = line.start(2) + found.end(), len(line[1]) > 2
            tag = _tag(found[1], text[found.end() :], start, is_cats)
            tag = tag._replace(is_optional=tag.is_optional or "opt" in (found[2] or ""))
            goes_on = tag.kind in (PARAM, RETURN, "usage", "raise", "deprecated") or not is_cats
            following = [] if goes_on else description
            tags.append((tag, following if goes_on else []))
        elif not text.lstrip().startswith(("exprls:", "#region", "#endregion")):
            following.append(text if text.strip("- ") else "")
    complete = (tag._replace(text=f"{tag.text}\n{_joined(more)}".strip()) for tag, more in tags)
    return DocComment(_joined(description).lstrip("-"), tuple(complete), (*examples.values(),))


def _examples_in(comment: str) -> list[Span]:
    """Only a parser can tell them from prose. It has the newest version's syntax."""
    if PROMPT not in comment:
        return []
    parsed = parse(grammar(max(Version), is_worksheet=False), comment)
    return [example.code for example in parsed.examples.all]


def _lines_of(comment: str) -> Iterator[re.Match[str]]:
    """Each has its dashes and its text. Examples may follow a long comment."""
    if long := _LONG.fullmatch(comment):
        yield from _BARE_LINE.finditer(comment, *long.span(2))
    yield from _LINE.finditer(comment, long.start(3) if long else 0)


def _joined(lines: list[str]) -> str:
    return dedent("\n".join(lines)).strip()


def _tag(kind: str, rest: str, start: int, is_cats: bool) -> Tag:
    type = _SHORTHANDS.get(kind, "")
    if kind in _TYPE_FIRST:
        type = types.leading(rest)
        shorter = rest[len(type) :].lstrip()
        rest, start = shorter, start + len(rest) - len(shorter)
    kind = PARAM if kind in _SHORTHANDS else _TYPE_FIRST.get(kind, kind)
    name, is_optional = "", False
    if kind in (PARAM, FIELD, CLASS, ALIAS, "enum"):
        modifiers = _MODIFIERS.match(rest)
        if found := _NAME.match(rest, modifiers.end() if modifiers else 0):
            name, is_optional = found[1], bool(found[2])
            rest, start = rest[found.end() :], start + found.start()
    if kind == CLASS:
        type, rest = rest.lstrip(": ") if found and ":" in found[0] + rest[:1] else "", ""
    elif not type and kind in (PARAM, RETURN, FIELD, TYPE, ALIAS):
        word = types.leading(rest)
        if _is_type(word, is_cats):
            type, rest = word.removesuffix(":"), rest[len(word) :]
    text = rest.strip() if kind == "usage" else rest.lstrip(" \t#@:-")
    return Tag(CLASS if kind == "enum" else kind, name, start, type, text, is_optional)


def _is_type(word: str, is_cats: bool) -> bool:
    """Where LuaCATS has a type, LDoc has the first word of a description."""
    if is_cats:
        return word.lower() not in _NO_TYPES
    return word.removesuffix(":") in types.PRIMITIVES or bool(_PUNCTUATED.search(word))

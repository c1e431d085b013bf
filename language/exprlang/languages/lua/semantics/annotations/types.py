"""LuaCATS types, which are kept as text, and taken apart as far as they are needed."""

import re
from collections.abc import Iterator
from typing import Final, NamedTuple

PRIMITIVES: Final = frozenset(
    {"any", "nil", "boolean", "bool", "number", "integer", "int", "string", "table", "function"}
    | {"thread", "userdata", "lightuserdata", "unknown", "true", "false", "self", "func"}
)

_PIECE = re.compile(r""""[^"]*"|'[^']*'|\s+|.""", re.S)
_FUNCTION = re.compile(r"(?:async )?fun(?:<[^()]*>)?\(")


class FunctionType(NamedTuple):
    parameters: tuple[str, ...]
    results: tuple[str, ...]


def leading(text: str) -> str:
    """The type that a text starts with."""
    for start, piece in _outside_brackets(text):
        is_end = piece.isspace() or piece in ",#"
        goes_on = text.endswith(("|", "):", "async"), 0, start)
        if is_end and not (goes_on or text.startswith("|", start + len(piece))):
            return text[:start]
    return text


def alternatives(type: str) -> Iterator[str]:
    """Those of a union, without `nil`. A function's result may be a union too."""
    for part in [type] if _FUNCTION.match(type) else _split(type, "|"):
        part = part.removeprefix("?").removesuffix("?")
        if part.startswith("(") and part.endswith(")"):
            yield from alternatives(part[1:-1].strip())
        elif part and part != "nil":
            yield part


def element_of(type: str) -> str:
    """The `T` of `T[]` and of `table<K, T>`; otherwise empty."""
    if type.startswith("table<") and type.endswith(">"):
        return _split(type[6:-1], ",")[-1]
    return type[:-2] if type.endswith("[]") else ""


def fields_of(type: str) -> dict[str, str]:
    """Those of `{ name: string, age?: number }`."""
    parts = _split(type[1:-1], ",") if type.startswith("{") and type.endswith("}") else []
    pairs = (part.partition(":") for part in parts)
    return {name.strip(" ?"): rest.strip() for name, _, rest in pairs if name[:1].isidentifier()}


def function_of(type: str) -> FunctionType | None:
    if not (opener := _FUNCTION.match(type)):
        return None
    rest = type[opener.end() - 1 :]
    end = next((start for start, _ in _outside_brackets(rest)), len(rest))
    names = (part.partition(":")[0].strip() for part in _split(rest[1 : end - 1], ","))
    return FunctionType(tuple(filter(None, names)), tuple(_split(rest[end:].lstrip(": "), ",")))


def _split(text: str, separator: str) -> list[str]:
    cuts = [start for start, piece in _outside_brackets(text) if piece == separator]
    return [text[a + 1 : b].strip() for a, b in zip([-1, *cuts], [*cuts, len(text)], strict=True)]


def _outside_brackets(text: str) -> Iterator[tuple[int, str]]:
    depth = 0
    for piece in _PIECE.finditer(text):
        if piece[0] in "([{<":
            depth += 1
        elif piece[0] in ")]}>":
            depth = max(depth - 1, 0)
        elif not depth:
            yield piece.start(), piece[0]

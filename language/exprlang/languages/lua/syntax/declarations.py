"""The order in which Lua's compiler meets code and brings locals into scope."""

from collections.abc import Iterator

from exprlang.languages.lua.syntax.kinds import (
    BINDING,
    BLOCK,
    FUNCTION_STATEMENT,
    FUNCTIONS,
    GENERIC_FOR,
    LOCAL,
    LOCAL_FUNCTION,
    METHOD,
    NUMERIC_FOR,
    REPEAT,
)
from exprlang.languages.lua.syntax.version import LUA51, LUA54, Version
from exprlang.syntax.tree import Element, Node

# An element, with the offset of its trivia. A BINDING declares a local, and so does a token: `:`
# stands for `self`, `...` for Lua 5.1's `arg`, and `for` for a loop's hidden state.
Step = tuple[int, Element]
DECLARING = frozenset({BINDING, ":", "...", "for"})
_IMPLICIT_NAMES = {":": "self", "...": "arg"}


def steps(node: Element, offset: int, version: Version) -> Iterator[Step]:
    """What it declares stays in scope until its last step. A function's name is its block's."""
    if node.kind == BLOCK:
        return _block(node, offset)
    if node.kind in FUNCTIONS:
        return _function(node, offset, version)
    if node.kind in (NUMERIC_FOR, GENERIC_FOR):
        return _for(node, offset, version)
    if node.kind == REPEAT:
        return _repeat(node, offset)
    return (step for step in _children(node, offset) if _is_code(step[1]))


def declared_name(declaration: Element) -> str:
    if declaration.kind == BINDING:
        return declared_name(declaration.children[0])
    assert not isinstance(declaration, Node)
    return _IMPLICIT_NAMES.get(declaration.kind, declaration.text)


def _block(block: Element, offset: int) -> Iterator[Step]:
    for statement in block.children:
        if statement.kind == LOCAL_FUNCTION:
            yield from _bindings(statement, offset)
        elif statement.kind == FUNCTION_STATEMENT:
            keyword, name = statement.children[:2]
            yield offset + keyword.width, name
        yield offset, statement
        if statement.kind == LOCAL:
            yield from _bindings(statement, offset)
        offset += statement.width


def _function(function: Element, offset: int, version: Version) -> Iterator[Step]:
    *_, (name_offset, name), (start, parameters), body, _ = _children(function, offset)
    if name.kind == METHOD:
        yield _children(name, name_offset)[1]
    for step in _children(parameters, start):
        if step[1].kind == BINDING or (step[1].kind == "..." and version == LUA51):
            yield step
    yield body


def _for(loop: Element, offset: int, version: Version) -> Iterator[Step]:
    keyword, *_, values, _, body, _ = _children(loop, offset)
    yield values
    yield from [keyword] * (4 if loop.kind == GENERIC_FOR and version >= LUA54 else 3)
    yield from _bindings(loop, offset)
    yield body


def _repeat(loop: Element, offset: int) -> Iterator[Step]:
    _, (start, body), _, condition = _children(loop, offset)
    yield from _block(body, start)
    yield condition


def _bindings(node: Element, offset: int) -> list[Step]:
    return [step for step in _children(node, offset) if step[1].kind == BINDING]


def _children(node: Element, offset: int) -> list[Step]:
    children = []
    for child in node.children:
        children.append((offset, child))
        offset += child.width
    return children


def _is_code(element: Element) -> bool:
    return bool(element.children) and element.kind != BINDING

"""Lua's scoping rules: what declares a local, and where it is visible. Every walk reads them here.

A declaration is a BINDING; for a method's `self`, its PARAMETERS; for Lua 5.1's `arg`, the `...`.
Lua 5.5's `global` declares no variable, but ends the scope of a local that has the same name.
"""

from collections.abc import Sequence
from typing import Final, TypeVar

from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.segments import Segmenter
from exprlang.syntax.tree import Element

_Node = TypeVar("_Node", Element, Cursor)

ENVIRONMENT: Final = "_ENV"
EVERY_GLOBAL: Final = "*"

# The locals of such a child stay in scope to the end of its parent: later entries see an entry's,
# and `until` sees those of the loop's block.
EXTENDS_SCOPE_OF: Final = {k.ROOT: k.ENTRY, k.REPEAT: k.BLOCK}
SEQUENCES: Final = frozenset({k.BLOCK, k.ENTRY, *EXTENDS_SCOPE_OF})
DECLARING_STATEMENTS: Final = frozenset({k.LOCAL, k.LOCAL_FUNCTION})
_IMPLICIT_NAMES = {k.PARAMETERS: "self", "...": "arg"}


def statements_in(sequence: _Node) -> Sequence[_Node]:
    """The code that shares its scope, in order."""
    return _flattened(sequence.kind, sequence.children)


def segments_in(sequence: Element) -> Sequence[Element]:
    """As `statements_in`, with segments for most of a long one's."""
    return _flattened(sequence.kind, SEGMENTS.parts(sequence))


def _flattened(kind: str, parts: Sequence[_Node]) -> Sequence[_Node]:
    inner = EXTENDS_SCOPE_OF.get(kind)
    if inner is None:
        return parts
    statements: list[_Node] = []
    for part in parts:
        if children := part.children:
            statements += children if part.kind == inner else [part]
    return statements


def _declares(item: Element) -> bool:
    return bool(after(item) or globals_after(item))


# A segment declares nothing, so it means what a `do` block of its statements would.
SEGMENTS: Final = Segmenter(_declares)


def after(statement: Element) -> list[Element]:
    """What it declares for the statements that follow it. It may be one of `EXTENDS_SCOPE_OF`."""
    if statement.kind in DECLARING_STATEMENTS:
        return ast.bindings_of(statement)
    is_extended = statement.kind == k.ENTRY or (statement.kind == k.BLOCK and not statement.height)
    return [each for part in statement.children for each in after(part)] if is_extended else []


def within(statement: Element) -> list[Element]:
    """Those of `after` that the statement itself sees: a local function may call itself."""
    return ast.bindings_of(statement) if statement.kind == k.LOCAL_FUNCTION else []


def globals_after(statement: Element) -> list[str]:
    """The names that it makes globals. A function statement itself sees its own.

    It may be one of `EXTENDS_SCOPE_OF`, in which a later local can take a name back.
    """
    if not statement.flags & k.HAS_GLOBAL:
        return []
    if statement.kind == k.ENTRY or statement.kind == k.BLOCK:
        found: list[str] = []
        for part in statement.children:
            taken = names(after(part))
            found = [name for name in found if name not in taken] + globals_after(part)
        return found
    if ast.opener_of(statement) != "global":
        return []
    if statement.kind == k.FUNCTION_STATEMENT:
        return [ast.name_of(ast.FunctionStatement.name.of(statement))]
    return [ast.name_of(target) for target in ast.targets_of(statement)]


def for_body(construct: Element) -> list[Element]:
    """What a function or a `for` declares for its body alone."""
    if construct.kind in k.FOR_LOOPS:
        return ast.bindings_of(construct)
    parameters = ast.Function.parameter_list.of(construct)
    declared = [parameters] * ast.is_method(construct) + ast.bindings_of(parameters)
    if parameters.flags & k.DECLARES_ARG:
        declared += [dots for dots in parameters.children if dots.kind == "..."]
    return declared


def inside(construct: Element) -> list[Element]:
    """All that its body sees of it. Of two with one name, the later shadows the earlier."""
    return within(construct) + for_body(construct)


def name(declaration: Element) -> str:
    return _IMPLICIT_NAMES.get(declaration.kind) or ast.name_of(declaration)


def names(declarations: Sequence[Element]) -> list[str]:
    return list(map(name, declarations))


def body_declared_for(declaration: Cursor) -> Cursor | None:
    """The BLOCK of its function or loop, if it is one of `for_body`."""
    holder = declaration.parent
    if holder and holder.kind == k.PARAMETERS:
        holder = holder.parent
    elif holder and holder.kind in DECLARING_STATEMENTS and declaration.kind == k.BINDING:
        return None
    return ast.WithBody(holder).body if holder else None


def sequence_around(node: Cursor) -> Cursor:
    """The smallest one that holds the node, and the whole scope of any local that it declares."""
    for holder in node.ancestors():
        if holder.kind in (k.BLOCK, k.ENTRY):
            parent = holder.parent
            return parent if parent and EXTENDS_SCOPE_OF.get(parent.kind) == holder.kind else holder
    return holder

"""What a piece of code may read, assign and store to, as far as its text tells."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache

from exprlang.lua.kinds import ASSIGNMENT, BINDING, FUNCTION_STATEMENT, FUNCTIONS, METHOD
from exprlang.lua.usage import name_of, text_of, usage_of
from exprlang.syntax.kinds import CALL, ERROR, IDENTIFIER, INDEX, MEMBER, NAME, STRING
from exprlang.syntax.tree import Element, tokens_of


@dataclass
class Mentions:
    """What one piece of code does with the names that it does not declare."""

    reads: set[tuple[str, str | None]] = field(default_factory=set)  # `a.b` or `a`, as (a, None)
    assigned: set[str] = field(default_factory=set)
    stores: set[tuple[str, str | None]] = field(default_factory=set)  # `a.b = v` or `a[k] = v`
    stores_elsewhere: bool = False
    calls: bool = False
    defines_functions: bool = False
    reads_string_metatable: bool = False


@lru_cache(maxsize=512)
def mentions_of(code: Element) -> Mentions:
    usage = usage_of(code)
    found = Mentions(assigned=set(usage.assigned))
    declared = {"self"}
    pending = [code]
    while pending:
        node = pending.pop()
        kind, children = node.kind, node.children
        found.defines_functions |= kind in FUNCTIONS
        if kind == NAME:
            found.reads.add((name_of(node), None))
        elif kind == BINDING:
            declared.add(name_of(node))
        elif kind == MEMBER and children[0].kind == NAME:
            found.reads.add((name_of(children[0]), text_of(children[2])))
        elif kind == ASSIGNMENT:
            pending += children[1:]
            for target in children[0].children[::2]:
                pending += _note_target(found, target)
        elif kind == FUNCTION_STATEMENT:
            pending += (*_note_target(found, children[1]), *children[2:])
        else:
            pending += children
            if kind == CALL:
                _note_call(found, node)
            elif kind == ERROR:
                _note_skipped(found, node)
    # A store through a name whose value may vary within the code could be to any table.
    varying = declared | found.assigned
    found.stores_elsewhere |= any(name in varying for name, _ in found.stores)
    found.stores = {store for store in found.stores if store[0] in usage.names}
    free = usage.names | found.assigned
    found.reads = {read for read in found.reads if read[0] in free}
    return found


def _note_target(found: Mentions, target: Element) -> Iterable[Element]:
    """Returns the parts of it that are read."""
    if target.kind == NAME:
        return ()
    if target.kind in (MEMBER, METHOD, INDEX) and target.children[0].kind == NAME:
        key = None if target.kind == INDEX else text_of(target.children[2])
        found.stores.add((name_of(target.children[0]), key))
        return target.children[1:]
    found.stores_elsewhere = True
    return (target,)


def _note_call(found: Mentions, call: Element) -> None:
    callee, arguments = call.children
    found.calls = True
    if callee.kind == NAME and name_of(callee) == "getmetatable":
        found.reads_string_metatable |= any(t.kind == STRING for t in tokens_of(arguments))


def _note_skipped(found: Mentions, error: Element) -> None:
    """Nobody knows what code that did not parse was meant to do to the names in it."""
    for token in error.children:
        if token.kind == IDENTIFIER:
            found.assigned.add(text_of(token))
            found.reads.add((text_of(token), None))
            found.stores_elsewhere = True

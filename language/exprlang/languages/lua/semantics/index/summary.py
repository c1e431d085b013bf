"""What is kept of a Lua file for the other files' sake."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from exprlang.languages.lua.runtime.effects.sharing import Sharing, top_level_of
from exprlang.languages.lua.runtime.effects.summary import summary_of
from exprlang.languages.lua.runtime.effects.uses import Action
from exprlang.languages.lua.semantics.annotations import classes
from exprlang.languages.lua.semantics.index import stores
from exprlang.languages.lua.semantics.index.mentions import Mentions, mentions_in, required_by
from exprlang.languages.lua.semantics.index.stores import METATABLE, Path, Store
from exprlang.languages.lua.syntax import ast, declarations, scopes
from exprlang.languages.lua.syntax import kinds as k
from exprlang.semantics.surroundings import Definition, Summary
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.memo import memoised, warm
from exprlang.syntax.parse import Parse
from exprlang.syntax.tree import Element, Token


class Additions(NamedTuple):
    """The fields that a file gives to tables that others share, by the table's path."""

    to_globals: Mapping[Path, Mapping[str, Definition]]
    to_modules: Mapping[str, Mapping[Path, Mapping[str, Definition]]]  # by the module's name


@dataclass(frozen=True, slots=True)
class LuaSummary(Summary):
    mentions: Mentions
    additions: Additions
    sharing: Sharing
    free_names: frozenset[str]  # with a name for each of its top-level tables
    types: frozenset[str]  # the classes and aliases that it declares
    is_meta: bool


def summarise(parse: Parse, poll: Callable[[], None]) -> LuaSummary:
    warm(summary_of, parse.tree, poll)
    mentions = mentions_in(parse.tree, poll)
    sharing, *_, whole = top_level_of(parse)
    poll()
    additions = _additions(parse.root)
    types = [each.tag for each in classes.declared_in(parse.text)]
    symbols = [*mentions.symbols, *(Definition(tag.name, tag.start) for tag in types)]
    globals_ = frozenset(additions.to_globals.get((), ()))
    interface = _outside_functions(parse.tree), globals_, frozenset(sharing.touches.items())
    return LuaSummary(
        tuple(mentions.requires),
        symbols,
        hash(interface),
        mentions,
        additions,
        sharing,
        whole.assigned.union(use.path[0] for use in whole.uses),
        frozenset(tag.name for tag in types),
        classes.is_meta(parse.text),
    )


def is_old_module(root: Cursor) -> bool:
    """Whether its globals are a module's fields, by `module(...)`, `setfenv` or `_ENV`."""
    return any(map(_sets_environment, ast.statements_of(ast.Root(root).body.element)))


def _sets_environment(statement: Element) -> bool:
    if statement.kind == k.CALL_STATEMENT:
        call = ast.CallStatement.call.of(statement)
        is_own = list(map(ast.literal_kind, ast.arguments_of(call)))[:1] == [k.NUMBER]
        return ast.callee_of(call) == "module" or (ast.callee_of(call) == "setfenv" and is_own)
    if statement.kind not in (k.LOCAL, k.ASSIGNMENT):
        return False
    targets = ast.assigned_by(statement) or ast.bindings_of(statement)
    return any(
        target.kind in (k.NAME, k.BINDING)
        and ast.name_of(target) == declarations.ENVIRONMENT
        and value.kind != k.LITERAL
        for target, value in zip(targets, ast.values_of(statement), strict=False)
    )


def _additions(root: Cursor) -> Additions:
    to_globals: dict[Path, dict[str, Definition]] = {}
    to_modules: dict[str, dict[Path, dict[str, Definition]]] = {}
    is_private = is_old_module(root)
    for module, path, store in _shared_stores(root):
        is_global = module is None and (not is_private or store.path[0] == "_G")
        if path and path[-1] != METATABLE and (module or is_global):
            tables = to_modules.setdefault(module, {}) if module else to_globals
            parameters = store.signature.parameters if store.signature else None
            definition = Definition(path[-1], store.start, ".".join(store.path[:-1]), parameters)
            tables.setdefault(path[:-1], {}).setdefault(path[-1], definition)
    return Additions(to_globals, to_modules)


def _shared_stores(root: Cursor) -> Iterator[tuple[str | None, Path, Store]]:
    """Each with its module, or None for the globals, and its path from there."""
    sources: dict[str, tuple[str | None, Path] | None] = {}  # of the locals so far
    for statement in declarations.statements_in(ast.Root(root).body):
        effect = summary_of(statement.element)
        sources |= dict.fromkeys(declarations.names(declarations.within(statement.element)))
        # Few statements store to anything that is shared, and their effects tell which.
        stored = {
            use.path[0] for use in effect.uses if use.action is Action.STORE
        } | effect.assigned
        if any(name not in sources or sources[name] for name in stored):
            for store in stores.free_in(statement):
                name, *keys = store.path
                if name not in sources:
                    yield None, stores.from_globals(store.path), store
                elif keys and (source := sources[name]):
                    yield source[0], (*source[1], *keys), store
        for name in declarations.globals_after(statement.element):
            sources.pop(name, None)
        for binding, value in ast.given_by(statement) if statement.kind == k.LOCAL else ():
            sources[ast.name_of(binding.element)] = _source_of(value) if value else None


def _source_of(value: Cursor) -> tuple[str | None, Path] | None:
    """For `require("m").a.b`, and for a global's `g.a.b`."""
    keys: Path = ()
    while (member := ast.Member.cast(value)) and len(keys) < stores.LONGEST_PATH:
        keys, value = (member.name, *keys), member.receiver
    if value.kind == k.NAME and not scopes.resolve(value.text, value):
        return None, stores.from_globals((value.text, *keys))
    argument = required_by(value.element) if value.kind == k.CALL else None
    module = ast.simple_string(argument) if argument else None
    return (module, keys) if module else None


def _outside_functions(node: Element) -> int:
    """A hash of the code that a constant can come from."""
    if isinstance(node, Token):
        return hash(node.text)
    if node.kind in k.FUNCTIONS:
        return hash(tuple(_outside_functions(c) for c in node.children if c.kind != k.BLOCK))
    return _hash_of_item(node) if node.height else _hash_of_children(node)


def _hash_of_children(node: Element) -> int:
    return hash(tuple([_outside_functions(child) for child in node.children]))


_hash_of_item = memoised(_hash_of_children)

"""The expressions that get at a value by a name: a local's, a global's or a module's."""

from collections.abc import Iterator
from fnmatch import fnmatchcase

from exprlang.languages.lua.runtime.effects import builtins
from exprlang.languages.lua.runtime.effects.builtins import GLOBALS, REQUIRE
from exprlang.languages.lua.runtime.effects.sharing import Kind, Touch
from exprlang.languages.lua.runtime.effects.uses import Returned
from exprlang.languages.lua.semantics.index.exposure import possible_names
from exprlang.languages.lua.semantics.index.mentions import required_by
from exprlang.languages.lua.semantics.names import references
from exprlang.languages.lua.semantics.names.symbol_table import Entity
from exprlang.languages.lua.semantics.renaming.sources import Sources
from exprlang.languages.lua.syntax import ast, declarations
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import ENVIRONMENT
from exprlang.runtime.modules import FileId
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.search import tokens_spelling


def to_local(local: Entity) -> Iterator[Cursor]:
    """Each NAME that reads it, and each piece of skipped code that may."""
    assert local.binding
    table = local.table
    scope = local.function or declarations.sequence_around(local.binding)
    for node in _variables(tokens_spelling(local.name, scope, table.text)):
        if not ast.is_assigned(node) and table.resolve(local.name, node) is local:
            yield node


def to_global(sources: Sources, name: str) -> Iterator[tuple[FileId, Cursor]]:
    """Each bare NAME, read or assigned, and each piece of skipped code that may be one."""
    for file in references.files_spelling(sources.asker, name):
        table = sources.names(file).table
        nodes = _variables(sources.tokens(file, name))
        yield from ((file, node) for node in nodes if not table.resolve(name, node))


def to_globals(sources: Sources) -> Iterator[tuple[FileId, Cursor]]:
    for name in (GLOBALS, ENVIRONMENT):
        yield from to_global(sources, name)


def _variables(tokens: Iterator[Cursor]) -> Iterator[Cursor]:
    holders = (token.parent for token in tokens if token.kind == k.IDENTIFIER)
    return (node for node in holders if node and node.kind in (k.NAME, k.ERROR))


def to_module(sources: Sources, module: FileId) -> Iterator[tuple[FileId, Cursor]]:
    """Each `require "name"` and `pcall(require, "name")`."""
    possible = possible_names(sources.neighbours.surroundings.name(module))
    for file, summary in sources.neighbours.summaries.items():
        spelt = {*summary.requires, *(summary.mentions.strings & possible)}
        names = {name for name in spelt if _may_name(sources, name, file, module)}
        if not names or REQUIRE not in sources.neighbours.text(file):
            continue
        for token in sources.tokens(file, REQUIRE):
            call = next((node for node in token.ancestors() if node.kind == k.CALL), None)
            if call and _module_named_by(ast.Call(call)) in names:
                yield file, call


def _module_named_by(call: ast.Call) -> str | None:
    if ast.last_name_of(call.callee.element) == REQUIRE and call.arguments:
        return ast.simple_string(call.arguments[0].element)
    argument = required_by(call.syntax.element)
    return ast.simple_string(argument) if argument else None


def _may_name(sources: Sources, name: str, importer: FileId, module: FileId) -> bool:
    """A name that leads nowhere here may lead there on another search path."""
    neighbours = sources.neighbours
    if found := neighbours.find(name, importer):
        return found == module
    is_possible = name in possible_names(neighbours.surroundings.name(module))
    return is_possible and name not in builtins.LIBRARIES


def detours(sources: Sources, module: FileId) -> Iterator[tuple[FileId, frozenset[Touch]]]:
    """The files that may get at a module in any other way, with what they do to it then.

    That is left out where nothing says that a computed name is this module's.
    """
    neighbours = sources.neighbours
    possible = possible_names(neighbours.surroundings.name(module))
    spelt = {s for it in neighbours.summaries.values() for s in it.mentions.strings & possible}
    for file, summary in neighbours.summaries.items():
        for root, touches in summary.sharing.touches.items():
            if type(root) is not Returned:
                continue
            pattern = root.literal or "*"
            if "*" not in pattern:
                if Touch(Kind.DETOUR, ()) in touches and _may_name(sources, pattern, file, module):
                    yield file, touches
            elif any(fnmatchcase(name, pattern) for name in possible):
                names = {*spelt, *(pattern.replace("*", part) for part in spelt)}
                is_named = any(neighbours.find(name, file) == module for name in names)
                yield file, touches if is_named else frozenset()


def is_open_to_debug(local: Entity) -> bool:
    """Whether its file may get at it through `debug.getlocal` or the like."""
    text = local.table.text
    return "debug" in text and any(n.rpartition(".")[2] in text for n in builtins.REACH_LOCALS)


def has_code_in_strings(sources: Sources) -> bool:
    """Whether a file may get at the globals by `load` or the like."""
    return any(sources.files_using(name) for name in builtins.REACH_GLOBALS - {"module"})


def loads_unseen_code(sources: Sources, file: FileId) -> bool:
    """Whether it requires a module that the project lacks, which may use its globals."""
    summary = sources.neighbours.summaries.get(file)
    names = set(summary.requires if summary else ()).difference(builtins.LIBRARIES)
    return not all(sources.neighbours.find(name, file) for name in names)


def namesakes(sources: Sources, key: str) -> Iterator[tuple[FileId, Cursor]]:
    """Each target `a.key`, and each field `key = value`, whatever its table."""
    for file in references.files_spelling(sources.asker, key):
        for node in filter(None, (token.parent for token in sources.tokens(file, key))):
            if node.kind == k.NAMED_FIELD or (node.kind == k.MEMBER and ast.is_assigned(node)):
                yield file, node

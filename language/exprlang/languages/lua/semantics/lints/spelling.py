"""Globals, and members of modules, that nothing defines and that are one slip from a known name."""

from collections.abc import Iterator
from typing import Final

from exprlang.languages.lua.runtime.effects.program import Effects
from exprlang.languages.lua.runtime.effects.sharing import Kind
from exprlang.languages.lua.runtime.effects.uses import Returned
from exprlang.languages.lua.runtime.library import in_any_version
from exprlang.languages.lua.semantics.index.exposure import Exposures
from exprlang.languages.lua.semantics.index.neighbours import Address, Neighbours
from exprlang.languages.lua.semantics.index.stores import METATABLE
from exprlang.languages.lua.semantics.index.summary import LuaSummary
from exprlang.languages.lua.semantics.names import references
from exprlang.languages.lua.semantics.names.meanings import Names
from exprlang.languages.lua.semantics.names.references import Occurrence
from exprlang.languages.lua.semantics.names.trace import Trace
from exprlang.languages.lua.syntax import ast, scopes
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.free_names import free_names
from exprlang.runtime.budget import Budget
from exprlang.semantics.calls import UNDEFINED_NAME
from exprlang.semantics.suggestions import Slips, did_you_mean
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, Severity

_MOST_USES: Final = 2  # a name that is used more often is meant
_SHORTEST_GLOBAL: Final = 4
_MOST_GLOBALS: Final = 200
_TESTS: Final = frozenset({"and", "or", "not", "==", "~="})


def slips(
    names: Names, exposures: Exposures, effects: Effects, budget: Budget
) -> Iterator[Diagnostic]:
    yield from _of_globals(names, effects, budget)
    yield from _of_members(names, exposures, budget)


def _is_in_unparsed_file(names: Names, name: str) -> bool:
    return any(name in names.neighbours.text(file) for file in names.neighbours.unparsed)


def _is_tested(node: Cursor) -> bool:
    """Code that asks whether a name is there expects that it may not be."""
    holder = node.parent or node
    if holder.kind == k.ARGUMENTS and holder.parent:
        return ast.callee_of(holder.parent.element) in ("type", "assert", "pcall")
    return holder.kind in (k.IF, k.WHILE, k.REPEAT) or ast.operator_of(holder.element) in _TESTS


def _finding(use: Occurrence, message: str, meant: str, severity: Severity) -> Diagnostic:
    fixes = (Fix.replace(use.span, meant),)
    return Diagnostic(use.span, message + did_you_mean(meant), UNDEFINED_NAME, severity, fixes)


# Globals


def _of_globals(names: Names, effects: Effects, budget: Budget) -> Iterator[Diagnostic]:
    table, neighbours = names.table, names.neighbours
    free = free_names(ast.Root(table.root).body.element).names
    suspects = [
        name
        for name in sorted(free)
        if len(name) >= _SHORTEST_GLOBAL
        and name not in in_any_version()
        and name not in ("_ENV", "self")
        and not table.globals.has(name)
    ]
    if not 0 < len(suspects) <= _MOST_GLOBALS or neighbours.why_incomplete():
        return
    shared = [name for _, fields in neighbours.additions(Address(None)) for name in fields]
    provided = (
        *table.environment.namespaces.get((), ()),
        *(table.environment.host.variables or ()),
    )
    known = Slips((*table.globals.fields, *shared, *provided))
    for name in set(suspects).difference(shared):
        budget.step(20)
        if any(
            name in it.free_names or name in it.mentions.strings
            for it in neighbours.modules.values()
        ):
            continue
        found = list(references.occurrences(names, name))
        uses = [
            use for use in found if use.node.kind == k.NAME and not table.resolve(name, use.node)
        ]
        is_meant = len(uses) > _MOST_USES or any(_is_tested(use.node) for use in uses)
        if (
            is_meant
            or any(use.meaning is None for use in found)
            or _is_in_unparsed_file(names, name)
        ):
            continue
        for use in uses:
            meant = Slips(scopes.visible(use.node)).meant_by(name) or known.meant_by(name)
            is_class_or_object = meant and meant[1:] == name[1:] and meant.lower() == name.lower()
            if (
                meant
                and not is_class_or_object
                and effects.global_path(use.node)
                and not ast.is_declared_global(use.node)
            ):
                is_open = effects.evident.may_change((name,)) or _may_be_hosts(name, meant)
                severity = Severity.HINT if is_open else Severity.WARNING
                yield _finding(use, f"Nothing defines the global `{name}`", meant, severity)


def _may_be_hosts(name: str, meant: str) -> bool:
    """A host's `node` or `love` is likelier than a slip for `nodes` or `move`."""
    shorter, longer = sorted((name, meant), key=len)
    is_longer_by_a_mark = longer.startswith(shorter) and longer[-1] in "s_0123456789"
    return name[0] != meant[0] or name[-1].isdigit() or is_longer_by_a_mark


# Members


def _of_members(names: Names, exposures: Exposures, budget: Budget) -> Iterator[Diagnostic]:
    neighbours = names.neighbours
    if (
        not names.neighbours.surroundings.is_module(names.table.file)
        and "require" not in names.table.text
    ):
        return
    mentions = neighbours.mentions
    # Its own modules are enough to rule most files out, without reading the project.
    known = Slips(set(mentions.fields).union(*(it.mentions.fields for it in _imported(neighbours))))
    keys = {*mentions.uses.get(".", ()), *mentions.uses.get(":", ())}
    for key in sorted(keys):
        budget.step()
        if not known.meant_by(key):
            continue
        uses = [use for use in references.occurrences(names, key) if use.meaning]
        uses = [
            use for use in uses if use.meaning and use.meaning.owner and not use.meaning.is_defined
        ]
        if any(_is_tested(use.node) for use in uses):
            continue
        for use in uses:
            owner = use.meaning.owner if use.meaning else None
            meant = Slips(_keys_of(names, owner)).meant_by(key) if owner else None
            if owner and meant and (module := _closed_module(names, exposures, owner, use, key)):
                yield _finding(use, f"`{module}` has no `{key}`", meant, Severity.WARNING)


def _imported(neighbours: Neighbours) -> Iterator[LuaSummary]:
    """The file's modules, and those that they hand on as fields."""
    wanted = [(name, neighbours.file) for name in neighbours.mentions.requires]
    seen = {neighbours.file}
    for name, importer in wanted:
        if (file := neighbours.find(name, importer)) in seen or file is None:
            continue
        seen.add(file)
        if summary := neighbours.summary(file):
            yield summary
            wanted += (
                (root.literal, file)
                for root, touches in summary.sharing.touches.items()
                if type(root) is Returned and root.literal
                if any(touch.kind is Kind.LINK and not touch.keys for touch in touches)
            )


def _keys_of(names: Names, table: Trace) -> Iterator[str]:
    for each in table:
        yield from each.fields
        for _, fields in names.neighbours.additions(each.address) if each.address else ():
            yield from fields


def _closed_module(
    names: Names, exposures: Exposures, owner: Trace, use: Occurrence, key: str
) -> str | None:
    """The name of its file, if the table is a module that nothing can have given the key."""
    table = next(iter(owner.makers.values()), None)
    is_plain = not (
        owner.inherited or owner.metatables or any(METATABLE in e.fields for e in owner.same)
    )
    if not (owner.is_sure and is_plain and table and table.address) or any(
        e.method for e in owner.same
    ):
        return None
    neighbours, file = names.neighbours, table.table.file
    constructor = table.table.value_of(table.values[0]) if table.values else None
    number = neighbours.top_level(file).numbers.get(constructor.offset) if constructor else None
    if constructor is None or number is None or neighbours.why_incomplete():
        return None
    if neighbours.tree(file).errors and file != neighbours.file:
        return None
    if any(
        f.syntax.kind == k.KEYED_FIELD and f.key.kind != k.LITERAL
        for f in ast.Table(constructor).fields
    ):
        return None
    exposure = exposures.of(file, (number,))
    if exposure.filler is not None or (key,) in exposure.changes:
        return None
    if not exposure.is_sealed:  # unseen code may have it, but would have to know the key
        everything = (mentions for _, mentions in neighbours.all_mentions())
        is_spelt = any(key in each.fields or key in each.strings for each in everything)
        is_called = ast.Call.callee.owner(use.node) is not None
        if is_spelt or (exposure.escape is not None and not is_called):
            return None
    return neighbours.surroundings.name(file)

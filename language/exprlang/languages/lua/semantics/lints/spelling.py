"""Globals, and members of modules, that nothing defines and that are one slip from a known name."""

from collections.abc import Iterator
from typing import Final

from exprlang.languages.lua.runtime.effects.builtins import REQUIRE
from exprlang.languages.lua.runtime.effects.program import Effects
from exprlang.languages.lua.runtime.effects.sharing import Kind
from exprlang.languages.lua.runtime.effects.uses import Returned
from exprlang.languages.lua.runtime.library import in_any_version
from exprlang.languages.lua.semantics.index.exposure import Exposures
from exprlang.languages.lua.semantics.index.neighbours import Address, Neighbours
from exprlang.languages.lua.semantics.index.summary import LuaSummary
from exprlang.languages.lua.semantics.names import references
from exprlang.languages.lua.semantics.names.meanings import Names
from exprlang.languages.lua.semantics.names.symbol_table import Entity
from exprlang.languages.lua.semantics.names.trace import Trace
from exprlang.languages.lua.syntax import ast, scopes
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.free_names import free_names
from exprlang.runtime.budget import Budget
from exprlang.semantics.calls import UNDEFINED_NAME
from exprlang.semantics.suggestions import Slips, did_you_mean
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, Severity
from exprlang.syntax.search import tokens_spelling

_MOST_USES: Final = 2  # a name that is used more often is meant
_SHORTEST_GLOBAL: Final = 4
_MOST_GLOBALS: Final = 500
_TESTS: Final = frozenset({"and", "or", "not", "==", "~="})


def slips(
    names: Names, exposures: Exposures, effects: Effects, budget: Budget
) -> Iterator[Diagnostic]:
    yield from _of_globals(names, effects, budget)
    yield from _of_members(names, exposures, budget)


def _is_tested(node: Cursor) -> bool:
    """Code that asks whether a name is there expects that it may not be."""
    holder = node.parent or node
    if holder.kind == k.ARGUMENTS and holder.parent:
        return ast.callee_of(holder.parent.element) in ("type", "assert", "pcall")
    return holder.kind in (k.IF, k.WHILE, k.REPEAT) or ast.operator_of(holder.element) in _TESTS


def _finding(use: Cursor, message: str, meant: str, severity: Severity) -> Diagnostic:
    span = ast.last_name(use).span
    fixes = (Fix.replace(span, meant),)
    return Diagnostic(span, message + did_you_mean(meant), UNDEFINED_NAME, severity, fixes)


# Globals


def _of_globals(names: Names, effects: Effects, budget: Budget) -> Iterator[Diagnostic]:
    """The file is asked first, since on the command line asking the project means reading it."""
    table, neighbours = names.table, names.neighbours
    suspects = dict(_suspects(names, effects, budget))
    if not suspects or neighbours.why_incomplete():
        return
    shared = {name for _, fields in neighbours.additions(Address(None)) for name in fields}
    environment = table.environment
    provided = (*environment.namespaces.get((), ()), *(environment.host.variables or ()))
    known = Slips((*table.globals.fields, *sorted(shared), *provided))
    for name, uses in suspects.items():
        for use in () if name in shared or _is_used_elsewhere(name, neighbours) else uses:
            meant = Slips(scopes.visible(use)).meant_by(name) or known.meant_by(name)
            # A class and its object often differ in just the case of the first letter.
            if meant and meant != name[0].swapcase() + name[1:]:
                is_open = effects.evident.may_change((name,)) or _may_be_hosts(name, meant)
                severity = Severity.HINT if is_open else Severity.WARNING
                yield _finding(use, f"Nothing defines the global `{name}`", meant, severity)


def _suspects(names: Names, effects: Effects, budget: Budget) -> Iterator[tuple[str, list[Cursor]]]:
    """The globals that the file reads once or twice, and seems to know nothing of."""
    table = names.table
    free = free_names(ast.Root(table.root).body.element)
    for name in sorted(free.names)[:_MOST_GLOBALS]:
        is_known = name in in_any_version() or name in ("_ENV", "self") or name in free.assigned
        if is_known or len(name) < _SHORTEST_GLOBAL or table.globals.has(name):
            continue
        budget.step(20)
        spelt = tokens_spelling(name, table.root, table.text)
        nodes = [token.parent for token in spelt if token.parent]
        uses = [node for node in nodes if node.kind == k.NAME and not table.resolve(name, node)]
        is_meant = len(uses) > _MOST_USES or any(node.kind == k.LITERAL for node in nodes)
        is_meant = is_meant or any(_is_tested(use) or ast.is_declared_global(use) for use in uses)
        if uses and not is_meant and all(map(effects.global_path, uses)):
            yield name, uses


def _is_used_elsewhere(name: str, neighbours: Neighbours) -> bool:
    neighbours.surroundings.rely_on([name])
    summaries = neighbours.modules.values()
    is_used = any(name in each.free_names or name in each.mentions.strings for each in summaries)
    return is_used or any(name in neighbours.text(file) for file in neighbours.unparsed)


def _may_be_hosts(name: str, meant: str) -> bool:
    """A host's `node` or `love` is likelier than a slip for `nodes` or `move`."""
    shorter, longer = sorted((name, meant), key=len)
    is_longer_by_a_mark = longer.startswith(shorter) and longer[-1] in "s_0123456789"
    return name[0] != meant[0] or name[-1].isdigit() or is_longer_by_a_mark


# Members


def _of_members(names: Names, exposures: Exposures, budget: Budget) -> Iterator[Diagnostic]:
    neighbours = names.neighbours
    if not (neighbours.surroundings.is_module(neighbours.file) or REQUIRE in names.table.text):
        return
    mentions = neighbours.mentions
    # Its own modules are enough to rule most keys out, without reading the project.
    defined = set(mentions.fields).union(*(it.mentions.fields for it in _imported(neighbours)))
    keys = {*mentions.uses.get(".", ()), *mentions.uses.get(":", ())} - defined
    known = Slips(sorted(defined))
    for key in filter(known.meant_by, sorted(keys)):
        budget.step(20)
        found = ((each.node, each.meaning) for each in references.occurrences(names, key))
        uses = [(node, it.owner) for node, it in found if it and it.owner and not it.is_defined]
        for use, owner in () if any(_is_tested(use) for use, _ in uses) else uses:
            module = _module_of(owner) if ast.Member.cast(use) else None
            meant = Slips(_keys_of(names, owner)).meant_by(key) if module else None
            if module and meant and (severity := _severity(module, owner, use, exposures)):
                name = neighbours.surroundings.name(module.table.file)
                verb = "has no" if severity is Severity.WARNING else "does not define"
                yield _finding(use, f"`{name}` {verb} `{key}`", meant, severity)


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


def _module_of(owner: Trace) -> Entity | None:
    """The table that a file returns, if the value is sure to be that and no object of it."""
    table = next(iter(owner.makers.values()), None)
    is_itself = owner.is_sure and not any(each.method for each in owner.same)
    return table if is_itself and table and table.address and table.values else None


def _severity(module: Entity, owner: Trace, use: Cursor, exposures: Exposures) -> Severity | None:
    """A warning needs a closed module. A call of a key that is spelt nowhere else gets a hint."""
    neighbours, file, key = exposures.neighbours, module.table.file, ast.Member(use).name
    if neighbours.why_incomplete() or (file != neighbours.file and neighbours.tree(file).errors):
        return None
    neighbours.surroundings.rely_on([key])
    everything = (mentions for _, mentions in neighbours.all_mentions())
    is_spelt = any(key in each.fields or key in each.strings for each in everything)
    is_evident = ast.Call.callee.owner(use) is not None and not is_spelt
    constructor = module.table.value_of(module.values[0])
    number = neighbours.top_level(file).numbers.get(constructor.offset)
    exposure = None if number is None else exposures.of(file, (number,))
    is_plain = not (owner.inherited or owner.may_inherit_more or _has_computed_key(constructor))
    if exposure and is_plain and exposure.filler is None and (key,) not in exposure.changes:
        # Code that is not followed may have the table, but would have to know the key.
        is_unseen = not is_spelt and exposure.escape is None
        if exposure.is_sealed or is_unseen or is_evident:
            return Severity.WARNING
    return Severity.HINT if is_evident else None


def _has_computed_key(constructor: Cursor) -> bool:
    fields = ast.Table(constructor).fields if constructor.kind == k.TABLE else ()
    return any(it.syntax.kind == k.KEYED_FIELD and it.key.kind != k.LITERAL for it in fields)

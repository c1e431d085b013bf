"""Which facts about names an edit changes, and which ones a local's constant value follows from."""

import re
from collections.abc import Iterable, Iterator
from typing import Final

from exprlang.languages.lua.runtime.effects.summary import summary_of, uses_of_table
from exprlang.languages.lua.runtime.effects.uses import Action
from exprlang.languages.lua.semantics.annotations import comments, tags
from exprlang.languages.lua.semantics.index import stores
from exprlang.languages.lua.semantics.index.stores import METATABLE, Path
from exprlang.languages.lua.semantics.names import keys
from exprlang.languages.lua.syntax import ast, declarations, scopes
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import DECLARING_STATEMENTS, ENVIRONMENT, SEQUENCES
from exprlang.languages.lua.syntax.free_names import free_names
from exprlang.semantics.dependencies import Impact, Key
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diff import Change, Side, changes_between
from exprlang.syntax.lines import line_end, line_start
from exprlang.syntax.parse import Parse
from exprlang.syntax.search import tokens_in
from exprlang.syntax.text import Span, TextEdit

_MOST_ANNOTATED: Final = 20_000  # characters around an edit
_DECLARES_TYPE = re.compile(r"@(?:class|alias|enum)")
_HARMLESS: Final = (Action.READ, Action.CALL)


class _Sweeping(Exception):
    """The edit may change any fact."""


def impact_of(old: Parse, new: Parse, edit: TextEdit) -> Impact | None:
    changes = changes_between(old.root, new.root)
    if changes is None:
        return None
    found: set[Key] = set()
    try:
        if "@" in old.text or "@" in new.text:
            found.update(_annotated(old, new, edit, changes))
        for change in changes:
            found.update(_shadowed(change), _values_around(change))
            for item in (*change.old.items, *change.new.items):
                found.update(_given_by(item))
    except _Sweeping:
        return None
    return Impact(changes, found)


def sources_of(binding: Cursor) -> set[Key]:
    """What folding a local reads, besides its own statement."""
    statement = binding.parent
    assert statement
    places = [(name, statement) for name in (ENVIRONMENT, *free_names(statement.element).names)]
    source, _ = ast.initializer_of(binding)
    if source and source.kind == k.TABLE:
        place, uses = uses_of_table(statement, source.element)
        places += [(name, place) for name in {use.callee[0] for use in uses if use.callee}]
    variables = {keys.variable(name, place) for name, place in places}
    return {keys.local(binding), *variables, *map(keys.value_of, variables)}


# Declarations and stores


def _given_by(item: Cursor) -> Iterator[Key]:
    for store in stores.free_in(item):
        yield from _stored_to(store.path, item)
    if item.kind in ast.Field.kinds:
        yield from (keys.field(store.path[0]) for store in stores.made_by(item))
        yield from _holders(item)
    for statement in item.nodes if item.kind == k.ENTRY else (item,):
        if label := ast.Label.cast(statement):
            yield keys.label(label.identifier.text)
        for declaration in declarations.after(statement.element):
            yield keys.local(ast.locate(declaration, statement))
        is_top_level = item.parent and item.parent.parent and not item.parent.parent.parent
        for value in ast.Local(item).values if is_top_level and item.kind == k.LOCAL else ():
            if value.kind == k.NAME:  # what is stored through another name counts as its own
                yield keys.variable(value.text, item)


def _stored_to(path: Path, place: Cursor) -> Iterator[Key]:
    yield from map(keys.below, path[:-1])
    path = path[:-1] if path[-1] == METATABLE else path
    yield keys.field(path[-1]) if path[1:] else keys.variable(path[0], place)
    if path[1:] and stores.from_globals(path) == path[-1:]:
        yield keys.global_(path[-1])


def _holders(field: Cursor) -> Iterator[Key]:
    """Its constructor may have been empty, or may be so now."""
    yield keys.below("")
    for node in field.parent.ancestors() if field.parent else ():
        if node.element.height or node.kind in ast.GIVING_KINDS:
            yield from (keys.below(store.path[-1]) for store in stores.made_by(node))
            break


def _shadowed(change: Change) -> Iterator[Key]:
    """A declaration takes the later uses of its name, and the stores, from another variable."""
    old, new = map(_declared, change)
    for side, declared in zip(change, (old, new), strict=True):
        for name, _ in declared.items() - (old.items() & new.items()):
            outer = scopes.resolve(name, side.items[0])
            if (name,) in stores.ENVIRONMENTS or (name == "self" and outer):
                raise _Sweeping  # stores through these count as other variables'
            yield from (keys.variable(name, side.items[0]), keys.global_(name), keys.below(name))


def _declared(side: Side) -> dict[str, bool]:
    """Each name with whether it ends up as a local's, and not as a `global`'s."""
    found: dict[str, bool] = {}
    for item in side.items:
        found |= dict.fromkeys(declarations.names(declarations.after(item.element)), True)
        found |= dict.fromkeys(declarations.globals_after(item.element), False)
    return found


# Constants


def _values_around(change: Change) -> Iterator[Key]:
    """Of the locals whose statement holds the change, and of the tables that it may change."""
    for old, new in zip(change.old.holder.ancestors(), change.new.holder.ancestors(), strict=True):
        if old.kind in DECLARING_STATEMENTS:
            yield from _values_of(old)
        elif old.kind in SEQUENCES:
            before, after = summary_of(old.element).tables, summary_of(new.element).tables
            changed = {
                table
                for table, uses in before.items()
                if table not in after or any(u.action not in _HARMLESS for u in uses ^ after[table])
            }
            for statement in declarations.statements_in(old) if changed else ():
                if statement.kind == k.LOCAL and changed & {*ast.values_of(statement.element)}:
                    yield from _values_of(statement)


def _values_of(statement: Cursor) -> Iterator[Key]:
    for declaration in declarations.after(statement.element):
        yield keys.value_of(keys.local(ast.locate(declaration, statement)))


# Comments


def _annotated(old: Parse, new: Parse, edit: TextEdit, changes: list[Change]) -> Iterator[Key]:
    spans = edit.span, Span(edit.span.start, edit.span.end + edit.growth)
    before, after = map(_comments_near, (old, new), spans)
    for key in before.keys() | after.keys():
        was, now = before.get(key, []), after.get(key, [])
        if was != now and any(each is not None for each in was + now):
            yield key
    places = [*zip((old, new), spans, strict=True)]
    for change in changes:
        places += [(old, item.span) for item in change.old.items]
        places += [(new, item.span) for item in change.new.items]
    for parse, span in places:
        start, end = _lines_around(parse, span)
        top = min(parse.root.token_at(start).offset, comments.above(parse.text, start).start)
        if _DECLARES_TYPE.search(parse.text, top, end):
            yield keys.TYPES
            break


def _lines_around(parse: Parse, span: Span) -> Span:
    """A doc comment goes by lines, so an edit bears on the first line of code after it too."""
    following = parse.root.token_at(line_end(parse.text, span.end))
    return Span(line_start(parse.text, span.start), line_end(parse.text, following.end))


def _comments_near(parse: Parse, span: Span) -> dict[Key, list[object]]:
    """For each place where something may be declared, the types in its comment, or None."""
    text, lines = parse.text, _lines_around(parse, span)
    if lines.end - lines.start > _MOST_ANNOTATED:
        raise _Sweeping
    found: dict[Key, list[object]] = {}

    def note(documented: Iterable[Key], comment: str) -> None:
        types = [(tag.kind, tag.name, tag.type) for tag in tags.read(comment).tags]
        for key in documented:
            found.setdefault(key, []).append(types if comment else None)

    for token in tokens_in(parse.root, lines):
        if function := ast.Function.keyword.owner(token):
            node = function.syntax
            declared = (ast.locate(each, node) for each in declarations.for_body(node.element))
            note(map(keys.local, declared), comments.of_function(text, node.start).of(text))
        note(_named_by(token), comments.of_name(text, token.start + (token.kind == k.STRING)))
    return found


def _named_by(token: Cursor) -> Iterator[Key]:
    holder, name = token.parent or token, token.text.strip("\"'")
    if holder.kind == k.BINDING:
        yield keys.local(holder)
    elif holder.kind in (k.TABLE, k.FUNCTION) and token.start == holder.start:
        yield keys.NAMELESS
    elif holder.kind == k.NAME:
        if not ast.Access.receiver.owner(holder):
            yield keys.variable(name, holder)
    elif token.kind in (k.IDENTIFIER, k.STRING):
        yield keys.field(name)
        access = ast.Access.cast(holder.parent if holder.kind == k.LITERAL else holder)
        if access and (ast.last_name_of(access.receiver.element),) in stores.ENVIRONMENTS:
            yield keys.global_(name)

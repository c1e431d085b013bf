"""The keys of a table constructor: those that it gives twice, and those that it never gets."""

from collections.abc import Collection, Iterator
from typing import Any

from exprlang.languages.lua.runtime.effects.uses import ANY_KEY, Path
from exprlang.languages.lua.semantics.lints.codes import DUPLICATE_KEY
from exprlang.languages.lua.semantics.lints.facts import SOME_TABLE, UNKNOWN, Fact
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.lexer import literal_value
from exprlang.languages.lua.syntax.strings import to_bytes
from exprlang.languages.lua.syntax.version import Version
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, Related, Severity
from exprlang.syntax.text import Span, abbreviate
from exprlang.syntax.tree import Element, source_of

_LARGEST_FOLLOWED = 20_000  # characters


def fact_about(value: Element, version: Version) -> Fact:
    """Of a constructor or a field's value, as far as its form tells."""
    if value.kind == k.LITERAL:
        return Fact.of(literal_value(ast.name_of(value), version))
    if value.kind != k.TABLE:
        return UNKNOWN
    fields = {}
    for key, item in map(ast.field_parts, ast.nodes_in(value.children)):
        name = key and (ast.text_of(key) or ast.plain_string(key))
        if value.width > _LARGEST_FOLLOWED or (key and not name):
            return SOME_TABLE
        if name:
            fields[name] = fact_about(item, version)
    return SOME_TABLE._replace(fields=fields)


def after_changes(fact: Fact, changes: Collection[Path]) -> Fact:
    """What is still sure of a value. The paths start from it."""
    if () in changes:
        return UNKNOWN
    if fact.fields is None or not changes:
        return fact
    by_key: dict[str | None, list[Path]] = {}
    for change in changes:
        by_key.setdefault(change[0], []).append(change[1:])
    anywhere = by_key.pop(ANY_KEY, [])
    if () in anywhere:
        return SOME_TABLE
    added = {key: UNKNOWN for key, rests in by_key.items() if key and () in rests}
    kept = {k: after_changes(v, [*anywhere, *by_key.get(k, ())]) for k, v in fact.fields.items()}
    return fact._replace(fields=added | kept)


def duplicate_keys(fields: list[Cursor], version: Version) -> Iterator[Diagnostic]:
    seen: dict[Any, int] = {}
    position = 0
    key: Any
    for index, field in enumerate(fields):
        if field.is_broken:
            continue
        if field.kind == k.NAMED_FIELD:
            key = to_bytes(ast.name_of(field.element))
        elif field.kind == k.POSITIONAL_FIELD:
            key = position = position + 1
        elif (written := ast.Field(field).key.element).kind == k.LITERAL:
            value = literal_value(ast.name_of(written), version)
            key = str(value) if type(value) is bool else value  # to Python, `true` is 1
        else:
            continue
        if key in seen:
            yield _duplicate(fields, seen[key], index, key)
        seen[key] = index


def _duplicate(fields: list[Cursor], first: int, second: int, key: Any) -> Diagnostic:
    earlier, later = fields[first], fields[second]
    later_key = ast.Field(later).key
    related = (Related(ast.Field(earlier).key.span, "The earlier one"),)
    fixes: tuple[Fix, ...] = ()
    if k.POSITIONAL_FIELD in (earlier.kind, later.kind):
        message = f"Both `[{key}]` and the list's item {key} have this key; one value is lost"
    else:
        message = f"The key `{abbreviate(later_key.text)}` is given twice; one value is lost"
        # Comments after the field stay, and so does a field that may have an effect.
        following = fields[first + 1]
        is_bare = "--" not in source_of(following.element)[: following.element.lead]
        span = Span(earlier.start, following.start if is_bare else earlier.end)
        if not any(part.kind == k.CALL for part in earlier.walk()):
            fixes = (Fix.replace(span, "", "Remove the earlier field"),)
    return Diagnostic(later_key.span, message, DUPLICATE_KEY, Severity.WARNING, fixes, related)

"""The keys of a table constructor: those that it gives twice, and those that it never gets."""

from collections.abc import Collection, Iterator
from typing import Any

from exprlang.languages.lua.runtime.effects.uses import ANY_KEY, Path
from exprlang.languages.lua.semantics.lints.codes import DUPLICATE_KEY
from exprlang.languages.lua.semantics.lints.facts import OPEN, SOME_TABLE, Fact, literal_value
from exprlang.languages.lua.syntax.free_names import name_of, plain_string
from exprlang.languages.lua.syntax.kinds import KEYED_FIELD, NAMED_FIELD, POSITIONAL_FIELD, TABLE
from exprlang.languages.lua.syntax.version import Version
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, Related, Severity
from exprlang.syntax.kinds import CALL, LITERAL
from exprlang.syntax.text import Span, abbreviate
from exprlang.syntax.tree import Element, source_of

_LARGEST_FOLLOWED = 20_000  # characters


def fact_about(value: Element, version: Version) -> Fact:
    """Of a constructor or a field's value, as far as its form tells."""
    if value.kind == LITERAL:
        return Fact.of(literal_value(name_of(value), version))
    if value.kind != TABLE:
        return OPEN
    fields = {}
    for field in value.children[1:-1]:
        is_keyed = field.kind == KEYED_FIELD
        key = plain_string(field.children[1]) if is_keyed else name_of(field)
        if value.width > _LARGEST_FOLLOWED or (is_keyed and not key):
            return SOME_TABLE
        if key and field.kind != POSITIONAL_FIELD:
            fields[key] = fact_about(field.children[4 if is_keyed else 2], version)
    return SOME_TABLE._replace(fields=fields)


def after_changes(fact: Fact, changes: Collection[Path]) -> Fact:
    """What is still sure of a value. The paths start from it."""
    if () in changes:
        return OPEN
    if fact.fields is None or not changes:
        return fact
    by_key: dict[str | None, list[Path]] = {}
    for change in changes:
        by_key.setdefault(change[0], []).append(change[1:])
    anywhere = by_key.pop(ANY_KEY, [])
    if () in anywhere:
        return SOME_TABLE
    added = {key: OPEN for key, rests in by_key.items() if key and () in rests}
    kept = {k: after_changes(v, [*anywhere, *by_key.get(k, ())]) for k, v in fact.fields.items()}
    return fact._replace(fields=added | kept)


def duplicate_keys(fields: list[Cursor], version: Version) -> Iterator[Diagnostic]:
    seen: dict[Any, int] = {}
    position = 0
    key: Any
    for index, field in enumerate(fields):
        if field.is_broken:
            continue
        if field.kind == NAMED_FIELD:
            key = name_of(field.element).encode()
        elif field.kind == POSITIONAL_FIELD:
            key = position = position + 1
        elif (written := field.element.children[1]).kind == LITERAL:
            value = literal_value(name_of(written), version)
            key = str(value) if type(value) is bool else value  # to Python, `true` is 1
        else:
            continue
        if key in seen:
            yield _duplicate(fields, seen[key], index, key)
        seen[key] = index


def _duplicate(fields: list[Cursor], first: int, second: int, key: Any) -> Diagnostic:
    earlier, later = fields[first], fields[second]
    related = (Related(_key_of(earlier).span, "The earlier one"),)
    fixes: tuple[Fix, ...] = ()
    if POSITIONAL_FIELD in (earlier.kind, later.kind):
        message = f"Both `[{key}]` and the list's item {key} have this key; one value is lost"
    else:
        message = f"The key `{abbreviate(_key_of(later).text)}` is given twice; one value is lost"
        # Comments after the field stay, and so does a field that may have an effect.
        following = fields[first + 1]
        is_bare = "--" not in source_of(following.element)[: following.element.lead]
        span = Span(earlier.start, following.start if is_bare else earlier.end)
        if not any(part.kind == CALL for part in earlier.walk()):
            fixes = (Fix.replace(span, "", "Remove the earlier field"),)
    return Diagnostic(_key_of(later).span, message, DUPLICATE_KEY, Severity.WARNING, fixes, related)


def _key_of(field: Cursor) -> Cursor:
    return field.child(field.kind == KEYED_FIELD)

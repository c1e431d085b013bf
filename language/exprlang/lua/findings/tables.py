"""The keys of a table constructor: those that it gives twice, and those that it never gets."""

from collections.abc import Iterable, Iterator
from typing import Any

from exprlang.lua.effects.uses import ANY_KEY, Path
from exprlang.lua.findings.codes import DUPLICATE_KEY
from exprlang.lua.findings.facts import Keys, literal_value
from exprlang.lua.kinds import KEYED_FIELD, NAMED_FIELD, POSITIONAL_FIELD, TABLE
from exprlang.lua.usage import name_of, plain_string
from exprlang.lua.version import Version
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, Related, Severity
from exprlang.syntax.kinds import CALL, LITERAL
from exprlang.syntax.text import Span, abbreviate
from exprlang.syntax.tree import Element, source_of


def keys_of(constructor: Element) -> Keys | None:
    """None if it is no constructor, or if a key is computed."""
    if constructor.kind != TABLE:
        return None
    keys = {}
    for field in constructor.children[1:-1]:
        if field.kind == NAMED_FIELD:
            keys[name_of(field)] = keys_of(field.children[2])
        elif field.kind == KEYED_FIELD and (key := plain_string(field.children[1])):
            keys[key] = keys_of(field.children[4])
        elif field.kind != POSITIONAL_FIELD:
            return None
    return keys


def keys_after(keys: Keys | None, changes: Iterable[Path]) -> Keys | None:
    """With all that the changes may add."""
    by_key: dict[str | None, list[Path]] = {}
    for change in changes if keys is not None else ():
        by_key.setdefault(change[0], []).append(change[1:])
    anywhere = by_key.pop(ANY_KEY, [])
    if keys is None or () in anywhere:
        return None
    after: dict[str, Keys | None] = {
        key: None for key, rests in by_key.items() if key and () in rests
    }
    for key in keys.keys() - after.keys():
        after[key] = keys_after(keys[key], [*anywhere, *by_key.get(key, ())])
    return after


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

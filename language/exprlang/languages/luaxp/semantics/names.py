"""What the variables of one file are, as far as reading it tells."""

from collections import defaultdict
from collections.abc import Sequence

from exprlang.languages.luaxp.syntax.ast import (
    arguments_of,
    callee_of,
    operator_of,
    string_of,
    without_parentheses,
)
from exprlang.languages.luaxp.syntax.dialect import Dialect
from exprlang.languages.luaxp.syntax.kinds import QUOTED_MEMBER, QUOTED_NAME, TABLE
from exprlang.languages.luaxp.syntax.scopes import Mention, Role, mentions
from exprlang.runtime.host import Host, Json, JsonPath
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import ENTRY, INDEX, MEMBER, NAME
from exprlang.syntax.text import Span

_SETTING = (Role.ASSIGN, Role.BIND, Role.GROW)
_LONGEST_SUBSCRIPT = 9


class Names:
    """LuaXP has one scope: a local lasts from where it is first set to the end of the file."""

    def __init__(self, root: Cursor, dialect: Dialect, host: Host) -> None:
        self._host = host
        self._by_start: dict[int, Mention] = {}
        self._paths: dict[Span, JsonPath | None] = {}
        by_name: dict[str | None, list[Mention]] = defaultdict(list)
        setters: dict[str | None, list[Mention]] = defaultdict(list)
        for mention in mentions(root, dialect):
            by_name[mention.name].append(mention)
            if mention.node.kind in (NAME, QUOTED_NAME):
                self._by_start[mention.node.start] = mention
            if mention.role in _SETTING:
                setters[mention.name].append(mention)
        self.mentions = dict(by_name)
        self.setters = dict(setters)  # under None, those of a computed name
        self._set_from = {name: _takes_effect(found[0]) for name, found in setters.items()}
        self.changed = {
            name
            for name, found in by_name.items()
            if any(mention.role in (Role.CHANGE, Role.GROW) for mention in found)
        }
        # Whether a table may be changed through a name other than the one that it was made for.
        self.changes_shared_tables = not all(
            _makes_table(setter) for name in self.changed for setter in self.setters.get(name, ())
        )

    def at(self, name: Cursor) -> Mention | None:
        return self._by_start.get(name.start)

    def is_local(self, mention: Mention) -> bool:
        return mention.role is not Role.READ or self.is_set_by(mention.name, mention.node.start)

    def is_set_by(self, name: str | None, offset: int) -> bool:
        return name in self._set_from and self._set_from[name] <= offset

    def may_be_set(self, name: str) -> bool:
        return name in self.setters or None in self.setters

    def definition(self, name: str, offset: int) -> Cursor | None:
        """The expression whose value the name has at `offset`, if it never gets another."""
        setters = self.setters.get(name, ())
        assignment = assignment_of(setters[0]) if len(setters) == 1 else None
        if assignment is None or None in self.setters or assignment.end > offset:
            return None
        entry = assignment.parent
        is_entry = entry and entry.kind == ENTRY and entry.parent and not entry.parent.parent
        return assignment.child(2) if entry and is_entry and not entry.is_broken else None

    def host_path(self, node: Cursor) -> JsonPath | None:
        """Where in the context a value comes from. For any element of an array, the first."""
        node = without_parentheses(node)
        if node.span not in self._paths:
            self._paths[node.span] = self._find_path(node)
        return self._paths[node.span]

    def sample(self, path: JsonPath | None) -> Json:
        if not path or self._host.variables is None:
            return None
        value = self._host.variables.get(str(path[0]))
        for key in path[1:]:
            value = _inside(value, key)
        return value

    def _find_path(self, node: Cursor) -> JsonPath | None:
        if node.kind in (NAME, QUOTED_NAME):
            mention = self.at(node)
            return self._path_of_variable(mention) if mention else None
        if node.kind == MEMBER:
            return self._step(node.child(0), node.child(2).text)
        if node.kind in (INDEX, QUOTED_MEMBER):
            key = node.child(-2)
            text = key.text if key.end - key.start <= _LONGEST_SUBSCRIPT else ""
            index = int(text) - 1 if text.isascii() and text.isdigit() else 0
            return self._step(node.child(0), string_of(key) or index)
        callee = callee_of(node)
        if callee in ("first", "last", "select") and (arguments := arguments_of(node)):
            array = self.sample(self.host_path(arguments[0]))
            index = len(array) - 1 if callee == "last" and isinstance(array, list) else 0
            return self._step(arguments[0], index)
        return None

    def _path_of_variable(self, mention: Mention) -> JsonPath | None:
        name, _, node, innermost = mention
        if name is None:
            return None
        if innermost and (loop := innermost.binding(name)):
            return self._step(arguments_of(loop.call)[0], 0) if name == loop.names[0] else None
        if not self.is_local(mention):
            return (name,) if name in (self._host.variables or ()) else None
        definition = self.definition(name, node.start)
        return self.host_path(definition) if definition else None

    def _step(self, base: Cursor, key: str | int) -> JsonPath | None:
        path = self.host_path(base)
        holder = self.sample(path)
        is_there = (isinstance(holder, dict) and key in holder) or _inside(holder, key) is not None
        return (*path, key) if path and is_there else None

    def same_variable(self, mention: Mention) -> Sequence[Mention]:
        """Until a local is set, its name means the host's value."""
        is_local = self.is_local(mention)
        return [other for other in self.mentions[mention.name] if self.is_local(other) == is_local]


def assignment_of(mention: Mention) -> Cursor | None:
    node = mention.node
    return node.parent if not node.index and operator_of(node.parent) == "=" else None


def _takes_effect(setter: Mention) -> int:
    if setter.loop and setter.role is Role.BIND:
        return setter.loop.call.child(1).child(1).end  # that of the array
    return (assignment_of(setter) or setter.node).end


def _makes_table(setter: Mention) -> bool:
    assignment = assignment_of(setter)
    if assignment is None:
        return setter.role is Role.GROW
    value = without_parentheses(assignment.child(2))
    return value.kind == TABLE or callee_of(value) in ("list", "split", "slice", "iterate")


def _inside(value: Json, key: str | int) -> Json:
    if isinstance(value, dict) and isinstance(key, str):
        return value.get(key)
    if isinstance(value, list) and isinstance(key, int) and 0 <= key < len(value):
        return value[key]
    return None

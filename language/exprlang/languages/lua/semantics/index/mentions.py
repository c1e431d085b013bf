"""The names that a file spells out: its keys, its definitions, its strings and its modules.

The answer is kept on short statements and fields, so an edit leaves most of it standing.
"""

import re
from collections import Counter
from collections.abc import Callable
from sys import intern
from typing import Final

from exprlang.languages.lua.runtime.effects.builtins import REQUIRE
from exprlang.languages.lua.semantics.index.signatures import parameters_of
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.semantics.surroundings import Definition
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.memo import memoised
from exprlang.syntax.tree import Element

_LONGEST_PIECE: Final = 4_000  # characters
_MOST_OF_A_KEY: Final = 8  # a data file gives the same keys again and again
_BARE_KINDS: Final = frozenset({k.NAME, k.BINDING})
_NAME_LIKE = re.compile(r"[\w./-]{1,100}")
_REQUIRED = re.compile(r"""\brequire[ (\\]*(?:["']|\[=*\[)([\w./-]{1,100})""")


class Mentions:
    def __init__(self) -> None:
        # How often each key follows `.` and `:`: after any receiver, and after each by name.
        self.uses: dict[str, dict[str, int]] = {}
        self.fields: dict[str, list[Definition]] = {}  # by key
        self.keys_of: dict[str, list[str]] = {}  # by the name of the table that is given them
        self.methods: list[str] = []  # the keys of functions that take an argument
        self.symbols: list[Definition] = []  # functions, and all that is defined outside them
        self.strings: set[str] = set()  # that might be a key, or a module's name
        self.requires: dict[str, None] = {}


def mentions_in(tree: Element, poll: Callable[[], None]) -> Mentions:
    reader = _Reader(poll)
    reader.read(tree, 0, "", False)
    mentions = Mentions()
    mentions.requires = reader.requires
    for (receiver, key), count in Counter(reader.uses).items():
        for each in {intern(receiver), receiver[-1]}:
            counts = mentions.uses.setdefault(each, {})
            counts[intern(key)] = counts.get(key, 0) + count
    mentions.strings = set(map(intern, reader.strings))
    for definition, is_field, is_in_function in reader.definitions:
        is_repeat = False
        if is_field:
            namesakes = mentions.fields.setdefault(definition.name, [])
            is_repeat = len(namesakes) == _MOST_OF_A_KEY
            if not is_repeat:
                namesakes.append(definition)
                mentions.keys_of.setdefault(definition.container, []).append(definition.name)
                mentions.methods += [definition.name] * bool(definition.parameters)
        if definition.parameters is not None or not (is_in_function or is_repeat):
            mentions.symbols.append(definition)
    return mentions


def receiver_name(receiver: Element) -> str:
    """What people would call it: `b` for `a.b`, `f()` for its result, and `t[]` for an item."""
    if receiver.kind == k.CALL:
        return f"{ast.last_name_of(ast.Call.callee.of(receiver))}()"
    if receiver.kind == k.INDEX:
        return f"{ast.last_name_of(ast.Access.receiver.of(receiver))}[]"
    return ast.last_name_of(receiver)


def required_by(call: Element) -> Element | None:
    """The argument that names the module, in `require(name)` and `pcall(require, name)`."""
    callee = ast.callee_of(call)
    if callee != REQUIRE and callee != "pcall":
        return None
    arguments = ast.arguments_of(call)
    if callee == "pcall":
        is_required = arguments and ast.last_name_of(arguments[0]) == REQUIRE
        arguments = arguments[1:] if is_required else []
    return arguments[0] if arguments else None


class _Reader:
    def __init__(self, poll: Callable[[], None] | None = None) -> None:
        """One that does not poll reads a single piece."""
        self.requires: dict[str, None] = {}
        self.uses: list[tuple[str, str]] = []
        self.strings: set[str] = set()
        # Each with whether it is a field's, and whether it is inside a function.
        self.definitions: list[tuple[Definition, bool, bool]] = []
        self._poll = poll
        self._names: dict[Element, str] = {}  # of the constructors that are still to be read

    def read(self, node: Element, offset: int, table: str, is_in_function: bool) -> None:
        """`table` names the constructor that the node is, or is a field of."""
        if self._poll and node.height and node.width <= _LONGEST_PIECE:
            self._poll()
            self._add(_piece(node), offset, table, is_in_function)
            return
        kind = node.kind
        if kind == k.MEMBER or kind == k.METHOD:
            receiver = ast.Access.receiver.of(node)
            separator = ".:"[kind == k.METHOD]
            self.uses.append((receiver_name(receiver) + separator, ast.last_name_of(node)))
            if receiver.kind == k.NAME:
                return
        elif kind == k.CALL:
            if (name := required_by(node)) and (module := ast.simple_string(name)):
                self.requires[module] = None
                return
        elif kind in ast.GIVING_KINDS and not (is_in_function and _gives_plain_variables(node)):
            self._define(node, offset, table, is_in_function)
        is_function = kind in k.FUNCTIONS
        is_in_function |= is_function
        for child in node.children:
            inner = child.kind
            if inner == k.LITERAL:
                self._literal(child)
            # A function's own name is no use of it.
            elif (
                child.children
                and inner not in _BARE_KINDS
                and (inner == k.BLOCK or not is_function)
            ):
                if kind == k.TABLE:
                    self.read(child, offset, table, is_in_function)
                else:
                    owner = self._names.pop(child, "") if inner == k.TABLE else ""
                    self.read(child, offset, owner, is_in_function)
            offset += child.width

    def _literal(self, literal: Element) -> None:
        if ast.literal_kind(literal) == k.STRING:
            text = ast.simple_string(literal)
            if text and _NAME_LIKE.fullmatch(text):
                self.strings.add(text)
            elif REQUIRE in (code := ast.name_of(literal)):  # which `load` may get
                self.strings.update(_REQUIRED.findall(code))

    def _define(self, node: Element, offset: int, table: str, is_in_function: bool) -> None:
        holder = Cursor(node, offset)
        for target, value in ast.given_by(holder):
            element, container = target.element, table
            if access := ast.Access.cast(target):
                name, start = ast.key_of(element), access.key.start + (target.kind == k.INDEX)
                container = receiver_name(access.receiver.element)
            elif holder.kind == k.KEYED_FIELD:
                name, start = ast.plain_string(element), target.start + 1
            else:
                is_named = target.kind in (k.NAME, k.BINDING)
                name, start = (ast.name_of if is_named else ast.text_of)(element), target.start
            if not name:
                continue
            parameters = parameters_of(value.element if value else None)
            is_field = bool(access) or holder.kind in ast.Field.kinds
            if is_field or parameters is not None or not is_in_function:
                definition = Definition(intern(name), start, intern(container), parameters)
                self.definitions.append((definition, is_field, is_in_function))
            if value and value.kind == k.TABLE:
                self._names[value.element] = name

    def _add(self, piece: "_Reader", offset: int, table: str, is_in_function: bool) -> None:
        self.uses += piece.uses
        self.strings |= piece.strings
        self.requires |= piece.requires
        for (name, start, container, parameters), is_field, is_inner in piece.definitions:
            container = table if container == _OUTER_TABLE else container
            definition = Definition(name, start + offset, container, parameters)
            self.definitions.append((definition, is_field, is_inner or is_in_function))


def _gives_plain_variables(node: Element) -> bool:
    """Whether it has no field to give to, and no function or table to give. As is usual."""
    if node.kind != k.LOCAL and node.kind != k.ASSIGNMENT:
        return False
    if node.kind == k.ASSIGNMENT and any(each.kind != k.NAME for each in ast.targets_of(node)):
        return False
    return {k.TABLE, k.FUNCTION}.isdisjoint([each.kind for each in ast.values_of(node)])


_OUTER_TABLE: Final = "(outer)"  # a piece that is a field does not know its table's name


@memoised
def _piece(node: Element) -> _Reader:
    reader = _Reader()
    reader.read(node, 0, _OUTER_TABLE * (node.kind in ast.Field.kinds), False)
    return reader

"""Compiles expressions."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from exprlang.languages.lua.runtime.evaluator import functions, operators, tables, variables
from exprlang.languages.lua.runtime.evaluator.frames import (
    Code,
    Frame,
    FunctionScope,
    Upvalue,
    environment_name,
)
from exprlang.languages.lua.runtime.evaluator.functions import Caller
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.site import Chunk, Site, Variable
from exprlang.languages.lua.syntax.free_names import ENVIRONMENT, name_of, text_of
from exprlang.languages.lua.syntax.kinds import (
    EXPRESSIONS,
    FUNCTION,
    KEYED_FIELD,
    METHOD,
    NAMED_FIELD,
    POSITIONAL_FIELD,
    TABLE,
    VARARG,
)
from exprlang.languages.lua.syntax.numbers import parse_number
from exprlang.languages.lua.syntax.operators import SINCE_53
from exprlang.languages.lua.syntax.strings import BadEscape, decode_literal, to_text
from exprlang.languages.lua.syntax.version import LUA51, LUA53, LUA54
from exprlang.runtime.observer import EnterHook, ValueHook, packed
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import (
    ARGUMENTS,
    BINARY,
    CALL,
    INDEX,
    LITERAL,
    MEMBER,
    NAME,
    NUMBER,
    PARENTHESIZED,
    STRING,
    UNARY,
)
from exprlang.syntax.text import Span
from exprlang.syntax.tree import Element

# After such a literal, the compiler drops the operator, and the right operand keeps its name.
_ALWAYS_PASSES = {NUMBER: "and", STRING: "and", "true": "and", "nil": "or", "false": "or"}
_MAY_BE_NUMERALS = frozenset({LITERAL, PARENTHESIZED, UNARY, BINARY})
_KEYWORD_VALUES = {"nil": None, "true": True, "false": False}


class ExpressionCompiler(ABC):
    def __init__(self, vm: Machine, chunk: Chunk, scope: FunctionScope) -> None:
        self.vm = vm
        self.chunk = chunk
        self.scope = scope
        self.environment_name = environment_name(vm.version)
        self.uses_varargs = False

    @abstractmethod
    def function(self, node: Cursor) -> Code: ...

    @abstractmethod
    def run_hook(self, on_enter: EnterHook, node: Cursor, code: Code) -> Code: ...

    # Observing

    def on_value(self, node: Cursor) -> ValueHook | None:
        return self.vm.sandbox.observer.on_value(node) if self.chunk.is_document else None

    def with_enter_hook(self, node: Cursor, code: Code) -> Code:
        on_enter = self.vm.sandbox.observer.on_enter(node) if self.chunk.is_document else None
        return self.run_hook(on_enter, node, code) if on_enter else code

    # Expressions

    def value(self, node: Cursor) -> Code:
        """Code for exactly one value."""
        if node.kind == CALL or node.kind == VARARG:
            return functions.first_value(self.values(node))
        code = self.with_enter_hook(node, _RULES[node.kind](self, node))
        on_value = self.on_value(node)
        return code if on_value is None else _observed(code, on_value)

    def values(self, node: Cursor, caller: Caller | None = None) -> Code:
        """Code for a new list of all the values of a call or of `...`."""
        if node.kind == VARARG:
            self.uses_varargs = True
            code = functions.varargs(self.vm)
        else:
            code = self._call(node, caller or self.vm.call_at)
        code = self.with_enter_hook(node, code)
        on_value = None if caller else self.on_value(node)
        return code if on_value is None else _observed_list(code, on_value)

    def value_list(self, nodes: Sequence[Cursor]) -> Code:
        if not nodes or not is_open_ended(nodes[-1]):
            return functions.value_list([self.value(node) for node in nodes], None)
        singles = [self.value(node) for node in nodes[:-1]]
        return functions.value_list(singles, self.values(nodes[-1]))

    def environment(self, node: Cursor) -> Code:
        variable = self.scope.find(self.environment_name)
        assert variable is not None
        return variables.read(variable, self.span_of(node))

    def is_read_late(self, node: Cursor) -> bool:
        """Lua uses a local operand in place, so it sees what a later operand has stored in it."""
        while node.kind == PARENTHESIZED:
            node = node.child(1)
        variable = self.scope.find(name_of(node.element)) if node.kind == NAME else None
        if not isinstance(variable, Upvalue):
            return variable is not None and variable.is_shared
        if self._variable(name_of(node.element)).kind == "local":
            return True
        # From Lua 5.2, it indexes an upvalue in place too.
        parent = node.parent
        is_holder = parent is not None and parent.kind in (MEMBER, INDEX) and node.index == 0
        return is_holder and self.vm.version > LUA51

    # Sites

    def span_of(self, node: Cursor) -> Span | None:
        return node.span if self.chunk.is_document else None

    def site(self, node: Cursor, *operands: Cursor, anchor: int | None = None) -> Site:
        origins = tuple([self.origin(operand) for operand in operands])
        return Site(self.chunk, node, _where_read(node) if anchor is None else anchor, origins)

    def global_site(self, node: Cursor) -> Site:
        return Site(self.chunk, node, _where_read(node), (self._variable(self.environment_name),))

    def origin(self, node: Cursor) -> Variable | None:
        """What Lua's messages call an operand."""
        kind, children = node.kind, node.element.children
        if kind == NAME:
            return self._variable(name_of(node.element))
        if kind == PARENTHESIZED:
            return self.origin(node.child(1))
        if kind == BINARY and _ALWAYS_PASSES.get(_token_kind(children[0])) == children[1].kind:
            return self.origin(node.child(2))
        if kind in (MEMBER, METHOD):
            return self._field_origin(node, text_of(children[2]))
        if kind == INDEX:
            key = self._literal_value(node.child(2))
            if type(key) is int and 0 <= key < 256 and self.vm.version >= LUA54:
                return Variable("field", "integer index")
            return self._field_origin(node, _shown(key) if type(key) is bytes else "?")
        if kind == LITERAL and children[0].kind == STRING and self._names_constant(node):
            return Variable("constant", _shown(self._literal_value(node) or b""))
        return None

    def _variable(self, name: str) -> Variable:
        variable = self.scope.find(name)
        # An earlier entry's local is no upvalue to whoever wrote it.
        is_nested = type(self.scope.enclosing) is FunctionScope or name == ENVIRONMENT
        is_upvalue = isinstance(variable, Upvalue) and is_nested
        return Variable(
            "global" if variable is None else "upvalue" if is_upvalue else "local", name
        )

    def _field_origin(self, node: Cursor, key: str) -> Variable:
        holder = node.element.children[0]
        is_global = holder.kind == NAME and name_of(holder) == self.environment_name
        return Variable(
            "method" if node.kind == METHOD else "global" if is_global else "field", key
        )

    def _names_constant(self, literal: Cursor) -> bool:
        """Before Lua 5.4, a binary operator's constant is in no register, and so has no name."""
        holder = next(node for node in literal.ancestors() if node.kind not in _WRAPPERS)
        return self.vm.version >= LUA54 or (self.vm.version > LUA51 and holder.kind != BINARY)

    # Rules

    def _literal(self, node: Cursor) -> Code:
        value = self._literal_value(node)
        if value is None and node.element.children[0].kind != "nil":
            return self._foreign(node)
        return variables.constant(value)

    def _literal_value(self, node: Cursor) -> Any:
        token = node.element.children[0]
        if node.kind != LITERAL or token.kind != STRING:
            is_number = token.kind == NUMBER
            number = parse_number(text_of(token).encode(), self.vm.version) if is_number else None
            return _KEYWORD_VALUES.get(token.kind, number)
        try:
            return decode_literal(text_of(token), self.vm.version)
        except BadEscape:
            return None

    def _foreign(self, node: Cursor) -> Code:
        """Hovers compare versions on one tree, so it may hold what this version lacks."""
        return variables.unknown(f"it is not {self.vm.version.title}", self.span_of(node))

    def _name(self, node: Cursor) -> Code:
        name = name_of(node.element)
        if variable := self.scope.find(name):
            return variables.read(variable, self.span_of(node))
        environment, site = self.environment(node), self.global_site(node)
        return tables.read_field(self.vm, environment, name.encode(), site)

    def _parenthesized(self, node: Cursor) -> Code:
        return self.value(node.child(1))

    def _unary(self, node: Cursor) -> Code:
        symbol, operand = node.children
        if symbol.kind in SINCE_53 and self.vm.version < LUA53:
            return self._foreign(node)
        site = self.site(node, operand, operand, anchor=self._line_of_operator(symbol, node))
        code = operators.unary(self.vm, symbol.kind, self.value(operand), site)
        return self._folded_by_lua(code, operand) if symbol.kind == "-" else code

    def _binary(self, node: Cursor) -> Code:
        left, symbol, right = node.children
        if symbol.kind in SINCE_53 and self.vm.version < LUA53:
            return self._foreign(node)
        first, second = self.value(left), self.value(right)
        if symbol.kind in ("and", "or"):
            return operators.logical(symbol.kind, first, second)
        if symbol.kind == "..":
            site = self._site_of_concatenation(node, left, right)
        else:
            first, second = self._in_order(left, right, first, second)
            site = self.site(node, left, right, anchor=self._line_of_operator(symbol, node))
        code = operators.binary(self.vm, symbol.kind, first, second, site)
        return self._folded_by_lua(code, left, right) if symbol.kind in ("*", "/") else code

    def _site_of_concatenation(self, node: Cursor, left: Cursor, right: Cursor) -> Site:
        """`a .. b .. c` is one instruction, at its last operator, where `b .. c` is called `b`."""
        last, inner = node, _concatenation(right)
        named = inner.child(0) if inner else right
        while inner:
            last, inner = inner, _concatenation(inner.child(2))
        return self.site(node, left, named, anchor=self._line_of_operator(last.child(1), last))

    def _folded_by_lua(self, code: Code, *operands: Cursor) -> Code:
        """For an operation that may give -0, and that Lua's compiler may turn into a constant."""
        if self.vm.version == LUA51 and all(each.kind in _MAY_BE_NUMERALS for each in operands):
            return operators.noting_signed_zero(self.vm, code)
        return code

    def _line_of_operator(self, symbol: Cursor, node: Cursor) -> int:
        is_comparison = symbol.kind in ("<", "<=", ">", ">=", "==", "~=")
        is_at_end = self.vm.version == LUA51 or is_comparison
        return node.end if is_at_end else symbol.start

    def _in_order(
        self, left: Cursor, right: Cursor, first: Code, second: Code
    ) -> tuple[Code, Code]:
        if right.kind in (NAME, LITERAL) or not self.is_read_late(left):
            return first, second
        slot = self.scope.reserve()

        def after_second(frame: Frame) -> Any:
            frame[slot] = second(frame)
            return first(frame)

        return after_second, lambda frame: frame[slot]

    def _member(self, node: Cursor) -> Code:
        holder, key = node.child(0), text_of(node.element.children[2]).encode()
        return tables.read_field(self.vm, self.value(holder), key, self.site(node, holder))

    def _index(self, node: Cursor) -> Code:
        holder, key = node.nodes
        first, second = self._in_order(holder, key, self.value(holder), self.value(key))
        return tables.read_index(self.vm, first, second, self.site(node, holder))

    def _call(self, node: Cursor, caller: Caller) -> Code:
        callee, arguments = node.children
        anchor = arguments.start if self.vm.version in (LUA51, LUA54) else node.start
        site = self.site(node, callee, anchor=anchor)
        if callee.kind != METHOD:
            function = self.value(callee)
            return functions.call(caller, function, self.value_list(arguments.nodes), site)
        receiver, key = callee.child(0), text_of(callee.element.children[2]).encode()
        holder, lookup = self.value(receiver), self.site(callee, receiver)
        return functions.method_call(
            self.vm, caller, holder, key, self.value_list(arguments.nodes), lookup, site
        )

    def _table(self, node: Cursor) -> Code:
        fields = node.nodes
        last = fields[-1].child(0) if fields and fields[-1].kind == POSITIONAL_FIELD else None
        if last is None or not is_open_ended(last):
            return tables.construct(self.vm, [self._field(field) for field in fields], None)
        compiled = [self._field(field) for field in fields[:-1]]
        return tables.construct(self.vm, compiled, self.values(last))

    def _field(self, field: Cursor) -> tables.Field:
        *keys, item = field.nodes
        site = Site(self.chunk, field, item.end)
        if field.kind == KEYED_FIELD:
            codes = self._in_order(keys[0], item, self.value(keys[0]), self.value(item))
            return tables.Field(*codes, site)
        if field.kind != NAMED_FIELD:
            return tables.Field(None, self.value(item), site)
        key, value, on_value = (
            name_of(field.element).encode(),
            self.value(item),
            self.on_value(field),
        )
        return tables.Field(
            variables.constant(key), _observed(value, on_value) if on_value else value, site
        )

    def _function(self, node: Cursor) -> Code:
        return self.function(node)


_WRAPPERS = (LITERAL, PARENTHESIZED)
_RULES = {
    LITERAL: ExpressionCompiler._literal,
    NAME: ExpressionCompiler._name,
    PARENTHESIZED: ExpressionCompiler._parenthesized,
    UNARY: ExpressionCompiler._unary,
    BINARY: ExpressionCompiler._binary,
    MEMBER: ExpressionCompiler._member,
    METHOD: ExpressionCompiler._member,
    INDEX: ExpressionCompiler._index,
    TABLE: ExpressionCompiler._table,
    FUNCTION: ExpressionCompiler._function,
}


def is_open_ended(node: Cursor) -> bool:
    """Whether it gives any number of values at the end of a list."""
    return node.kind == CALL or node.kind == VARARG


def _token_kind(element: Element) -> str:
    """Of a literal, perhaps in parentheses. A negated number counts as one."""
    is_negated = False
    while element.kind in (PARENTHESIZED, UNARY) and element.children[0].kind in ("(", "-"):
        is_negated |= element.kind == UNARY
        element = element.children[1]
    kind = element.children[0].kind if element.kind == LITERAL else ""
    return "" if is_negated and kind != NUMBER else kind


def _concatenation(node: Cursor) -> Cursor | None:
    while node.kind == PARENTHESIZED:
        node = node.child(1)
    return node if node.kind == BINARY and node.element.children[1].kind == ".." else None


def _where_read(node: Cursor) -> int:
    """Lua reads a field or a global once it has passed the token that says what it is for."""
    parent = node.parent
    if parent is None:
        return node.end
    if parent.kind in (PARENTHESIZED, METHOD):
        return parent.end
    table = parent.parent if parent.kind == POSITIONAL_FIELD else None
    if table and parent.index == len(table.element.children) - 2:
        return table.end
    following = parent.element.children[node.index + 1 : node.index + 2]
    is_waiting = following and parent.kind in (BINARY, ARGUMENTS, EXPRESSIONS, POSITIONAL_FIELD)
    return node.end + following[0].width if is_waiting else node.end


def _shown(key: bytes) -> str:
    return to_text(key.partition(b"\0")[0])


def _observed(code: Code, on_value: ValueHook) -> Code:
    def run(frame: Frame) -> Any:
        value = code(frame)
        on_value(value)
        return value

    return run


def _observed_list(code: Code, on_value: ValueHook) -> Code:
    def run(frame: Frame) -> Any:
        values = code(frame)
        on_value(packed(values))
        return values

    return run

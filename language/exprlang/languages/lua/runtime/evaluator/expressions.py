"""Compiles expressions."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

from exprlang.languages.lua.runtime.evaluator import functions, operators, tables, variables
from exprlang.languages.lua.runtime.evaluator.observing import Observed, ObservedList
from exprlang.languages.lua.runtime.evaluator.variables import (
    Code,
    Constant,
    FunctionScope,
    Read,
    Refusal,
    Upvalue,
)
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.site import Chunk, Site, Variable
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import ENVIRONMENT
from exprlang.languages.lua.syntax.lexer import literal_value
from exprlang.languages.lua.syntax.operators import COMPARISONS, SINCE_53
from exprlang.languages.lua.syntax.strings import BadEscape, to_bytes, to_text
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54, LUAJIT
from exprlang.runtime.observer import EnterHook, ValueHook
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span
from exprlang.syntax.tree import Element

# After such a literal, the compiler drops the operator, and the right operand keeps its name.
_ALWAYS_PASSES = {k.NUMBER: "and", k.STRING: "and", "true": "and", "nil": "or", "false": "or"}
_LONGEST_CHAIN = 100
_ARITHMETIC = frozenset("+-*/%^")
_IMAGINARY = "an imaginary number belongs to `ffi`, which is not evaluated"
_MAY_BE_NUMERALS = frozenset({k.LITERAL, k.PARENTHESIZED, k.UNARY, k.BINARY})


class ExpressionCompiler(ABC):
    def __init__(self, vm: Machine, chunk: Chunk, scope: FunctionScope) -> None:
        self.vm = vm
        self.chunk = chunk
        self.scope = scope
        self.environment_name = variables.environment_name(vm.version)
        self.uses_varargs = False

    @abstractmethod
    def function(self, function: ast.Function) -> Code: ...

    @abstractmethod
    def run_hook(self, hook: EnterHook, node: Cursor, code: Code) -> Code: ...

    # Observing

    def value_hook(self, node: Cursor) -> ValueHook | None:
        return self.vm.sandbox.observer.on_value(node) if self.chunk.is_document else None

    def with_enter_hook(self, node: Cursor, code: Code) -> Code:
        hook = self.vm.sandbox.observer.on_enter(node) if self.chunk.is_document else None
        return self.run_hook(hook, node, code) if hook else code

    # Expressions

    def value(self, node: Cursor) -> Code:
        """Code for exactly one value. It stops rather than give an unknown one."""
        if node.kind == k.CALL or node.kind == k.VARARG:
            return functions.First(self.values(node), self.span_of(node))
        view, rule = _RULES[node.kind]
        return self._observed(node, rule(self, view(node)))

    def moved(self, node: Cursor) -> Code:
        """Code for one value that is only stored, passed or returned, and so may be unknown."""
        if node.kind == k.CALL or node.kind == k.VARARG:
            return functions.First(self.values(node), moves=True)
        if node.kind not in _MOVES or self.vm.sandbox.is_folding:
            return self.value(node)
        view, rule = _RULES[node.kind]
        return self._observed(node, rule(self, view(node), moves=True))

    def _observed(self, node: Cursor, code: Code) -> Code:
        code = self.with_enter_hook(node, code)
        self.vm.budget.poll()
        hook = self.value_hook(node)
        return code if hook is None else Observed(code, hook)

    def values(self, node: Cursor) -> Code:
        """Code for a new list of all the values of a call or of `...`. They are `moved`."""
        code: Code
        if node.kind == k.VARARG:
            self.uses_varargs = True
            code = functions.Varargs(self.vm, self.site(node))
        else:
            code = self.call(ast.Call(node))
        code = self.with_enter_hook(node, code)
        hook = self.value_hook(node)
        return code if hook is None else ObservedList(code, hook)

    def value_list(self, nodes: Sequence[Cursor]) -> functions.ValueList:
        if not nodes or not ast.is_open_ended(nodes[-1]):
            return functions.ValueList([self.moved(node) for node in nodes])
        singles = [self.moved(node) for node in nodes[:-1]]
        return functions.ValueList(singles, self.values(nodes[-1]))

    def environment(self, node: Cursor) -> Code:
        variable = self.scope.find(self.environment_name)
        assert variable is not None
        return Read(variable, self.span_of(node))

    def is_read_late(self, node: Cursor) -> bool:
        """Lua uses a local operand in place, so it sees what a later operand has stored in it."""
        node = ast.unparenthesized(node)
        variable = self.scope.find(ast.name_of(node.element)) if node.kind == k.NAME else None
        if not isinstance(variable, Upvalue):
            return variable is not None and variable.is_shared
        if self._variable(ast.name_of(node.element)).kind == "local":
            return True
        # From Lua 5.2, it indexes an upvalue in place too.
        access = ast.Access.receiver.owner(node)
        return access is not None and access.syntax.kind != k.METHOD and self.vm.version >= LUA52

    # Sites

    def span_of(self, node: Cursor) -> Span | None:
        return node.span if self.chunk.is_document else None

    def site(self, node: Cursor, *operands: Cursor, anchor: int | None = None) -> Site:
        origins = tuple([self.origin(operand) for operand in operands])
        return Site(self.chunk, node, self._where_read(node) if anchor is None else anchor, origins)

    def global_site(self, node: Cursor) -> Site:
        return Site(
            self.chunk, node, self._where_read(node), (self._variable(self.environment_name),)
        )

    def _where_read(self, node: Cursor) -> int:
        return _where_read(node, waits_for_brace=self.vm.version != LUAJIT)

    def origin(self, node: Cursor) -> Variable | None:
        """What Lua's messages call an operand."""
        kind, element = node.kind, node.element
        if kind == k.NAME:
            return self._variable(ast.name_of(element))
        if kind == k.PARENTHESIZED:
            return self.origin(ast.unparenthesized(node))
        if kind == k.BINARY:
            passes = _ALWAYS_PASSES.get(_token_kind(ast.Binary.left.of(element)))
            symbol = ast.operator_of(element)
            # LuaJIT goes by the last instruction that could have given the value.
            is_last = self.vm.version == LUAJIT and symbol in ("and", "or") and not _tests(element)
            return self.origin(ast.Binary(node).right) if passes == symbol or is_last else None
        if kind in (k.MEMBER, k.METHOD):
            return self._field_origin(node, ast.last_name_of(element))
        if kind == k.INDEX:
            key = self._literal_value(ast.Index.key.of(element))
            if type(key) is int and 0 <= key < 256 and self.vm.version >= LUA54:
                return Variable("field", "integer index")
            if type(key) is not bytes and self.vm.version == LUAJIT:
                return None
            return self._field_origin(node, _shown(key) if type(key) is bytes else "?")
        if ast.literal_kind(element) == k.STRING and self._names_constant(node):
            return Variable("constant", _shown(self._literal_value(element) or b""))
        return None

    def _variable(self, name: str) -> Variable:
        variable = self.scope.find(name)
        # An earlier entry's local is no upvalue to whoever wrote it.
        is_nested = type(self.scope.enclosing) is FunctionScope or name == ENVIRONMENT
        is_upvalue = isinstance(variable, Upvalue) and is_nested
        kind = "global" if variable is None else "upvalue" if is_upvalue else "local"
        return Variable(kind, name)

    def _field_origin(self, node: Cursor, key: str) -> Variable:
        holder = ast.Access.receiver.of(node.element)
        is_global = holder.kind == k.NAME and ast.name_of(holder) == self.environment_name
        kind = "method" if node.kind == k.METHOD else "global" if is_global else "field"
        return Variable(kind, key)

    def _names_constant(self, literal: Cursor) -> bool:
        """Before Lua 5.4, a binary operator's constant is in no register, and so has no name."""
        holder = next(node for node in literal.ancestors() if node.kind not in _WRAPPERS)
        return self.vm.version >= LUA54 or (self.vm.version >= LUA52 and holder.kind != k.BINARY)

    # Rules

    def _literal(self, literal: ast.Literal) -> Code:
        value = self._literal_value(literal.syntax.element)
        if value is None and literal.token.kind != "nil":
            return self._foreign(literal.syntax)
        if type(value) is complex:
            return Refusal(_IMAGINARY, self.span_of(literal.syntax))
        return Constant(value)

    def _literal_value(self, node: Element) -> Any:
        text = ast.name_of(node) if node.kind == k.LITERAL else "nil"
        try:
            return literal_value(text, self.vm.version)
        except BadEscape:
            return None

    def _foreign(self, node: Cursor) -> Code:
        """Hovers compare versions on one tree, so it may hold what this version lacks."""
        return Refusal(f"it is not {self.vm.version.title}", self.span_of(node))

    def _name(self, name: ast.Name, *, moves: bool = False) -> Code:
        node = name.syntax
        text = ast.name_of(node.element)
        if variable := self.scope.find(text):
            return Read(variable, None if moves else self.span_of(node), moves)
        environment, site = self.environment(node), self.global_site(node)
        return tables.Index(self.vm, environment, Constant(to_bytes(text)), site, moves)

    def _parenthesized(self, parenthesized: ast.Parenthesized, *, moves: bool = False) -> Code:
        return (self.moved if moves else self.value)(parenthesized.inner)

    def _unary(self, unary: ast.Unary) -> Code:
        node, symbol, operand = unary.syntax, unary.operator.kind, unary.operand
        if symbol in SINCE_53 and self.vm.version < LUA53:
            return self._foreign(node)
        site = self.site(node, operand, operand, anchor=self._line_of_operator(unary))
        code = operators.Unary(self.vm, symbol, self.value(operand), site)
        return self._folded_by_lua(code, operand) if symbol == "-" else code

    def _binary(self, binary: ast.Binary, *, moves: bool = False) -> Code:
        node, left, right = binary.syntax, binary.left, binary.right
        symbol = ast.operator_of(node.element)
        if symbol in SINCE_53 and self.vm.version < LUA53:
            return self._foreign(node)
        if symbol in ("and", "or"):
            first = self.value(left)
            return operators.Logical(
                symbol == "and", first, (self.moved if moves else self.value)(right)
            )
        operand = self.moved if symbol in operators.CHECKING else self.value
        first, second = operand(left), operand(right)
        if symbol == "..":
            site = self._site_of_concatenation(binary)
        else:
            site = self.site(node, left, right, anchor=self._line_of_operator(binary))
        is_right_first = symbol != ".." and self._is_second_first(left, right)
        code = operators.Binary(self.vm, symbol, first, second, site, is_right_first)
        return self._folded_by_lua(code, left, right) if symbol in ("*", "/") else code

    def _site_of_concatenation(self, binary: ast.Binary) -> Site:
        """`a .. b .. c` is one instruction, at its last operator, where `b .. c` is called `b`."""
        last, inner = binary, _concatenation(binary.right)
        named = inner.left if inner else binary.right
        while inner:
            last, inner = inner, _concatenation(inner.right)
        return self.site(binary.syntax, binary.left, named, anchor=self._line_of_operator(last))

    def _folded_by_lua(self, code: Code, *operands: Cursor) -> Code:
        if self.vm.version == LUA51 and all(each.kind in _MAY_BE_NUMERALS for each in operands):
            return operators.SignedZero(self.vm, code)
        return code

    def _line_of_operator(self, operation: ast.Unary | ast.Binary) -> int:
        operator = operation.operator
        is_at_end = self.vm.version < LUA52 or operator.kind in COMPARISONS
        return operation.syntax.end if is_at_end else operator.start

    def _is_second_first(self, first: Cursor, second: Cursor) -> bool:
        """Of two operands."""
        return second.kind not in (k.NAME, k.LITERAL) and self.is_read_late(first)

    def _member(self, member: ast.Member, *, moves: bool = False) -> Code:
        holder, key = member.receiver, Constant(to_bytes(member.name))
        return tables.Index(
            self.vm, self.value(holder), key, self.site(member.syntax, holder), moves
        )

    def _index(self, index: ast.Index, *, moves: bool = False) -> Code:
        holder, key = index.receiver, index.key
        first, second, site = self.value(holder), self.value(key), self.site(index.syntax, holder)
        return tables.Index(self.vm, first, second, site, moves, self._is_second_first(holder, key))

    def call(self, call: ast.Call, *, is_tail: bool = False) -> functions.Call:
        node, callee = call.syntax, call.callee
        anchor = call.argument_list.start if self.vm.version not in (LUA52, LUA53) else node.start
        is_jump = self.vm.version == LUAJIT and is_tail
        site = self.site(node, callee, anchor=node.end if is_jump else anchor)
        site.locals = self.scope.registers
        function: Code
        if method := call.method:
            holder, lookup = self.value(method.receiver), self.site(callee, method.receiver)
            function = tables.Index(self.vm, holder, Constant(to_bytes(method.name)), lookup)
        else:
            function = self.value(callee)
        arguments = self.value_list(call.arguments)
        return functions.Call(self.vm, function, arguments, site, method is not None)

    def _table(self, table: ast.Table) -> Code:
        fields = table.fields
        last = fields[-1].value if fields and fields[-1].syntax.kind == k.POSITIONAL_FIELD else None
        if last is None or not ast.is_open_ended(last):
            return tables.constructor(self.vm, [self._field(field) for field in fields], None)
        compiled = [self._field(field) for field in fields[:-1]]
        return tables.constructor(self.vm, compiled, self.values(last))

    def _field(self, field: ast.Field) -> tables.Field:
        node, item = field.syntax, field.value
        site = Site(self.chunk, node, item.end)
        is_constant = self.vm.version == LUAJIT and all(map(_is_folded, node.nodes))
        if node.kind == k.KEYED_FIELD:
            codes = self.value(field.key), self.moved(item)
            return tables.Field(*codes, site, is_constant, self._is_second_first(field.key, item))
        value = self.moved(item)
        if node.kind != k.NAMED_FIELD:
            return tables.Field(None, value, site, is_constant)
        key, hook = Constant(to_bytes(field.key.text)), self.value_hook(node)
        return tables.Field(key, Observed(value, hook) if hook else value, site, is_constant)


_WRAPPERS = (k.LITERAL, k.PARENTHESIZED)
# These may hand a value on without looking at it, and their rules take `moves`.
_MOVES = frozenset({k.NAME, k.PARENTHESIZED, k.BINARY, k.MEMBER, k.INDEX})
_RULES: dict[str, tuple[Any, Callable[..., Code]]] = ast.by_kind(
    {
        ast.Literal: ExpressionCompiler._literal,
        ast.Name: ExpressionCompiler._name,
        ast.Parenthesized: ExpressionCompiler._parenthesized,
        ast.Unary: ExpressionCompiler._unary,
        ast.Binary: ExpressionCompiler._binary,
        ast.Member: ExpressionCompiler._member,
        ast.Index: ExpressionCompiler._index,
        ast.Table: ExpressionCompiler._table,
        ast.Function: lambda compiler, function: compiler.function(function),
    }
)


def _token_kind(element: Element) -> str:
    """Of a literal, perhaps in parentheses. A negated number counts as one."""
    element, is_negated = ast.without_parentheses(element), False
    while element.kind == k.UNARY and ast.operator_of(element) == "-":
        element, is_negated = ast.without_parentheses(ast.Unary.operand.of(element)), True
    kind = ast.literal_kind(element)
    return "" if is_negated and kind != k.NUMBER else kind


def _tests(expression: Element) -> bool:
    """Whether it is a test, or a chain of `and` and `or` that has one."""
    pending = [expression]
    for element in map(ast.without_parentheses, pending):
        symbol = ast.operator_of(element)
        if symbol in COMPARISONS or symbol == "not":
            return True
        if symbol in ("and", "or") and len(pending) < _LONGEST_CHAIN:
            pending += ast.nodes_in(element.children)
    return False


def _is_folded(node: Cursor) -> bool:
    """Whether LuaJIT's compiler is likely to take it for a constant."""
    element = ast.without_parentheses(node.element)
    if ast.operator_of(element) in _ARITHMETIC:
        return all(_token_kind(each) == k.NUMBER for each in ast.nodes_in(element.children))
    is_cdata = ast.literal_kind(element) == k.NUMBER and ast.name_of(element)[-1] in "lLuU"
    return element.kind == k.LITERAL and not is_cdata


def _concatenation(node: Cursor) -> ast.Binary | None:
    node = ast.unparenthesized(node)
    return ast.Binary(node) if ast.operator_of(node.element) == ".." else None


def _where_read(node: Cursor, *, waits_for_brace: bool) -> int:
    """Lua reads a field or a global once it has passed the token that says what it is for."""
    parent = node.parent
    if parent is None:
        return node.end
    if parent.kind in (k.PARENTHESIZED, k.METHOD):
        return parent.end
    if parent.kind == k.POSITIONAL_FIELD and parent.parent and ast.is_last_item(parent):
        return parent.parent.end if waits_for_brace else node.end
    is_waiting = parent.kind in (k.BINARY, k.ARGUMENTS, k.EXPRESSIONS, k.POSITIONAL_FIELD)
    following = ast.next_sibling(node) if is_waiting else None
    return node.end + following.width if following else node.end


def _shown(key: bytes) -> str:
    return to_text(key.partition(b"\0")[0])

"""Typed views of Lua's nodes, and after them readers for walks over bare elements.

The items of a list of statements or expressions are its `nodes`. EMPTY is `;`, and VARARG `...`.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import takewhile, zip_longest
from typing import NamedTuple, TypeVar

from exprlang.languages.lua.syntax import kinds as k
from exprlang.syntax import ast as shared
from exprlang.syntax.ast import Binary as Binary
from exprlang.syntax.ast import Index as Index
from exprlang.syntax.ast import Literal as Literal
from exprlang.syntax.ast import Name as Name
from exprlang.syntax.ast import Parenthesized as Parenthesized
from exprlang.syntax.ast import Unary as Unary
from exprlang.syntax.ast import View, child
from exprlang.syntax.ast import callee_of as callee_of
from exprlang.syntax.ast import delimited as delimited
from exprlang.syntax.ast import is_key as is_key
from exprlang.syntax.ast import name_of as name_of
from exprlang.syntax.ast import nodes_in as nodes_in
from exprlang.syntax.ast import opener_of as opener_of
from exprlang.syntax.ast import operator_of as operator_of
from exprlang.syntax.ast import text_of as text_of
from exprlang.syntax.ast import unparenthesized as unparenthesized
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span
from exprlang.syntax.tree import Element, Token

_Rule = TypeVar("_Rule")


def by_kind(rules: Mapping[type[View], _Rule]) -> dict[str, tuple[type[View], _Rule]]:
    """For a walk that has a rule for each view."""
    return {kind: (view, rule) for view, rule in rules.items() for kind in view.kinds}


class Root(shared.Root):
    """BLOCK END_OF_FILE in a program, and ENTRY... END_OF_FILE in a worksheet"""

    @property
    def is_program(self) -> bool:
        return self.syntax.element.children[0].kind == k.BLOCK

    @property
    def body(self) -> Cursor:
        """What holds the top-level statements or entries."""
        return self.syntax.child(0) if self.is_program else self.syntax


class Entry(View, kinds={k.ENTRY}):
    """(statement | EXPRESSIONS)..."""

    first = child(0)
    last = child(-1)


class Expressions(View, kinds={k.EXPRESSIONS}):
    """expression , ..."""

    first = child(0)


class Binding(View, kinds={k.BINDING}):
    """IDENTIFIER [< IDENTIFIER > | TYPE]"""

    identifier = child(0)

    @property
    def attribute(self) -> str:
        return attribute_of(self.syntax.element)


class Type(View, kinds={k.TYPE}):
    """: IDENTIFIER"""

    identifier = child(1)


class Local(View, kinds={k.LOCAL}):
    """local [< IDENTIFIER >] BINDING , ... [= EXPRESSIONS]"""

    @property
    def bindings(self) -> list[Cursor]:
        return declared_by(self.syntax)

    @property
    def values(self) -> list[Cursor]:
        return final_values(self.syntax)

    @property
    def to_be_closed(self) -> Binding | None:
        has_attributes = self.syntax.element.flags & k.HAS_ATTRIBUTE
        bindings = map(Binding, self.bindings if has_attributes else ())
        return next((binding for binding in bindings if binding.attribute == "close"), None)


class Global(View, kinds={k.GLOBAL}):
    """global [< IDENTIFIER >] (* | NAME [< IDENTIFIER >] , ... [= EXPRESSIONS])"""

    @property
    def targets(self) -> list[Cursor]:
        return declared_by(self.syntax)

    @property
    def values(self) -> list[Cursor]:
        return final_values(self.syntax)


class GlobalName(NamedTuple):
    name: str  # or `*`
    span: Span
    is_constant: bool


class Assignment(View, kinds={k.ASSIGNMENT}):
    """EXPRESSIONS = EXPRESSIONS"""

    target_list = child(0)

    @property
    def targets(self) -> list[Cursor]:
        return self.target_list.nodes

    @property
    def values(self) -> list[Cursor]:
        return final_values(self.syntax)


class CallStatement(View, kinds={k.CALL_STATEMENT}):
    """CALL"""

    call = child(0)


class Do(View, kinds={k.DO}):
    """do BLOCK end"""

    body = child(1)


class Branch(NamedTuple):
    condition: Cursor | None  # None after `else`
    body: Cursor


class If(View, kinds={k.IF}):
    """if expression then BLOCK {elseif expression then BLOCK} [else BLOCK] end"""

    @property
    def branches(self) -> list[Branch]:
        nodes = self.syntax.nodes
        branches = list(map(Branch, nodes[::2], nodes[1::2]))
        return [*branches, Branch(None, nodes[-1])] if len(nodes) % 2 else branches


class While(View, kinds={k.WHILE}):
    """while expression do BLOCK end"""

    condition = child(1)
    body = child(-2)


class Repeat(View, kinds={k.REPEAT}):
    """repeat BLOCK until expression"""

    body = child(1)
    condition = child(-1)


class WithBody(View, kinds=k.FUNCTIONS | k.FOR_LOOPS):
    """What declares variables for a block of its own."""

    keyword = child(0)
    body = child(-2)


class For(WithBody, kinds=k.FOR_LOOPS):
    header = child(-4)
    do = child(-3)

    @property
    def bindings(self) -> list[Cursor]:
        return self.syntax.nodes[:-2]


class NumericFor(For, kinds={k.NUMERIC_FOR}):
    """for BINDING = EXPRESSIONS do BLOCK end"""

    binding = child(1)


class GenericFor(For, kinds={k.GENERIC_FOR}):
    """for BINDING , ... in EXPRESSIONS do BLOCK end"""


class Function(WithBody, kinds=k.FUNCTIONS):
    """function PARAMETERS BLOCK end, with PARAMETERS ( BINDING , ... [... [BINDING]] ) [TYPE]"""

    parameter_list = child(-3)

    @property
    def parameters(self) -> list[Cursor]:
        """Without the name of the `...`."""
        parts = takewhile(lambda part: part.kind != "...", self.parameter_list.children)
        return [part for part in parts if part.kind == k.BINDING]

    @property
    def vararg_table(self) -> Cursor | None:
        """The `rest` of `...rest`."""
        dots = self.dots
        following = self.parameter_list.child(dots.index + 1) if dots else None
        return following if following and following.kind == k.BINDING else None

    @property
    def result_type(self) -> Type | None:
        return type_of(self.parameter_list)

    @property
    def dots(self) -> Cursor | None:
        return self.parameter_list.find("...")

    @property
    def is_method(self) -> bool:
        return is_method(self.syntax.element)

    @property
    def declarations(self) -> list[Cursor]:
        """Of its parameters. The list itself declares a method's `self`."""
        return [self.parameter_list] * self.is_method + self.parameters


class NamedFunction(Function, kinds={k.FUNCTION_STATEMENT, k.LOCAL_FUNCTION}):
    name = child(-4)


class FunctionStatement(NamedFunction, kinds={k.FUNCTION_STATEMENT}):
    """[global] function NAME|MEMBER|METHOD PARAMETERS BLOCK end"""


class LocalFunction(NamedFunction, kinds={k.LOCAL_FUNCTION}):
    """local function BINDING PARAMETERS BLOCK end"""


class Return(View, kinds={k.RETURN}):
    """return [EXPRESSIONS] [;]"""

    @property
    def values(self) -> list[Cursor]:
        return found.nodes if (found := self.syntax.find(k.EXPRESSIONS)) else []


class Break(View, kinds={k.BREAK}):
    """break [;]"""


class Goto(View, kinds={k.GOTO}):
    """goto IDENTIFIER"""

    label = child(1)


class Label(View, kinds={k.LABEL}):
    """:: IDENTIFIER ::"""

    identifier = child(1)


class Suffixed(View, kinds=k.ACCESSES | {k.CALL}):
    prefix = child(0)


class Access(shared.Access, kinds=k.ACCESSES):
    """A MEMBER, an INDEX or a METHOD."""


class Member(Access, kinds={k.MEMBER, k.METHOD}):
    """expression . IDENTIFIER, or a METHOD, which only a CALL calls: expression : IDENTIFIER"""

    @property
    def name(self) -> str:
        return text_of(self.syntax.element.children[2])


class Call(shared.Call):
    """Besides `( ... )`, its ARGUMENTS can hold one TABLE or one string LITERAL."""

    @property
    def method(self) -> Member | None:
        is_method_call = self.syntax.element.children[0].kind == k.METHOD
        return Member(self.callee) if is_method_call else None


class Table(View, kinds={k.TABLE}):
    """{ field... }"""

    @property
    def fields(self) -> list["Field"]:
        return list(map(Field, self.syntax.nodes))


class Field(View, kinds={k.POSITIONAL_FIELD, k.NAMED_FIELD, k.KEYED_FIELD}):
    """[IDENTIFIER = | [ expression ] =] expression [separator]"""

    @property
    def key(self) -> Cursor:
        """An IDENTIFIER or an expression. A positional field has only its value to give."""
        return self.syntax.child(self.syntax.kind == k.KEYED_FIELD)

    @property
    def value(self) -> Cursor:
        return self.syntax.child(_VALUE_POSITIONS[self.syntax.kind])


_VALUE_POSITIONS = {k.POSITIONAL_FIELD: 0, k.NAMED_FIELD: 2, k.KEYED_FIELD: 4}

# A node and what is around it


def is_open_ended(expression: Cursor) -> bool:
    """Whether it gives any number of values at the end of a list."""
    return expression.kind == k.CALL or expression.kind == k.VARARG


def is_assigned(expression: Cursor) -> bool:
    """Whether it is the target of an assignment, or the name in a function statement."""
    parent = expression.parent
    if parent is None or parent.parent is None:
        return False
    if parent.kind == k.GLOBAL:
        return bool(values_of(parent.element))
    is_target = parent.parent.kind == k.ASSIGNMENT and not parent.index
    return is_target or parent.kind == k.FUNCTION_STATEMENT


def is_declared_global(node: Cursor) -> bool:
    """Whether it is one of the NAMEs of a GLOBAL."""
    return node.kind == k.NAME and node.parent is not None and node.parent.kind == k.GLOBAL


def initializer_of(target: Cursor) -> tuple[Cursor | None, int]:
    """The expression that gives a binding or a target its value, and which of its values."""
    holder = target.parent
    if holder and holder.kind in (k.LOCAL, k.GLOBAL):
        values, position = final_values(holder), len(nodes_in(earlier_siblings(target)))
    elif holder and holder.parent and holder.parent.kind == k.ASSIGNMENT:
        values, position = final_values(holder.parent), target.index // 2
    else:
        return None, 0
    if position < len(values):
        return values[position], 0
    has_more = values and is_open_ended(values[-1])
    return (values[-1], position - len(values) + 1) if has_more else (None, 0)


GIVING_KINDS = {k.LOCAL, k.GLOBAL, k.ASSIGNMENT, k.NAMED_FIELD, k.KEYED_FIELD} | NamedFunction.kinds


def given_by(holder: Cursor) -> Sequence[tuple[Cursor, Cursor | None]]:
    """What a statement or a field gives values to, each with its value."""
    kind = holder.kind
    if kind not in GIVING_KINDS:
        return ()
    if kind in k.FUNCTIONS:
        return [(NamedFunction(holder).name, holder)]
    if field := Field.cast(holder):
        return [(field.key, field.value)]
    if kind == k.GLOBAL and not Global(holder).values:
        return ()  # it may well be another file's, or the library's
    targets = Assignment(holder).targets if kind == k.ASSIGNMENT else declared_by(holder)
    return list(zip_longest(targets, final_values(holder)[: len(targets)]))


def returns_in(block: Cursor) -> Iterator[Return]:
    """Those that end its own function."""
    for node in block.nodes:
        if node.kind == k.RETURN:
            yield Return(node)
        elif node.kind in _COMPOUND_KINDS:
            yield from returns_in(node)


_COMPOUND_KINDS = k.LOOPS | {k.BLOCK, k.IF, k.DO}


def final_values(statement: Cursor) -> list[Cursor]:
    """Of a LOCAL, a GLOBAL or an ASSIGNMENT."""
    has_values = statement.element.children[-1].kind == k.EXPRESSIONS
    return statement.child(-1).nodes if has_values else []


def declared_by(statement: Cursor) -> list[Cursor]:
    """The BINDINGs of a LOCAL, or the NAMEs of a GLOBAL."""
    return [node for node in statement.nodes if node.kind != k.EXPRESSIONS]


def type_of(holder: Cursor) -> Type | None:
    """Of a parameter's BINDING, or for the result, of the PARAMETERS."""
    return Type.cast(holder.child(-1))


def global_names(statement: Cursor) -> list[GlobalName]:
    """What it declares, if it opens with `global`."""
    if opener_of(statement.element) != "global":
        return []
    if function := FunctionStatement.cast(statement):
        return [GlobalName(function.name.text, function.name.span, False)]
    parts = statement.children
    has_attribute = [part.kind == "<" for part in parts[1:]] + [False]  # after each part
    return [
        GlobalName(part.text, part.span, has_attribute[0] or has_attribute[part.index])
        for part in parts
        if part.kind in (k.NAME, "*")
    ]


def last_name(expression: Cursor) -> Cursor:
    """The IDENTIFIER that ends a NAME, a MEMBER or a METHOD."""
    return expression.child(-1)


def is_last_item(item: Cursor) -> bool:
    """Of a list of expressions or fields."""
    siblings = item.parent.element.children if item.parent else ()
    return not nodes_in(siblings[item.index + 1 : item.index + 3])


def next_sibling(node: Cursor) -> Element | None:
    siblings = node.parent.element.children if node.parent else ()
    return siblings[node.index + 1] if node.index + 1 < len(siblings) else None


def earlier_siblings(node: Cursor) -> Sequence[Element]:
    return node.parent.element.children[: node.index] if node.parent else ()


def locate(element: Element, holder: Cursor) -> Cursor:
    """The place of a child or a grandchild."""
    for index, each in enumerate(holder.element.children):
        if each is element:
            return holder.child(index)
        if element in each.children:
            return locate(element, holder.child(index))
    raise ValueError(element)


# Bare elements


def statements_of(block: Element) -> Sequence[Element]:
    return block.children


def bindings_of(node: Element) -> list[Element]:
    return [each for each in node.children if each.kind == k.BINDING]


def attribute_of(binding: Element) -> str:
    """Its own, or the one that leads its list."""
    if binding.flags & k.HAS_CLOSE:
        return "close"
    return "const" if binding.flags & k.HAS_ATTRIBUTE else ""


def expressions_of(listed: Element) -> Sequence[Element]:
    return listed.children[::2]


def targets_of(assignment: Element) -> Sequence[Element]:
    """Of an ASSIGNMENT or a GLOBAL."""
    if assignment.kind == k.GLOBAL:
        return [each for each in assignment.children if each.kind == k.NAME]
    return assignment.children[0].children[::2]


def assigned_by(node: Element) -> Sequence[Element]:
    """The targets that it gives values to: none, for a GLOBAL that only declares."""
    assigns = node.kind == k.ASSIGNMENT or (node.kind == k.GLOBAL and values_of(node))
    return targets_of(node) if assigns else ()


def values_of(statement: Element) -> Sequence[Element]:
    """Those that end a LOCAL, a GLOBAL, an ASSIGNMENT or a RETURN."""
    last = statement.children[-1]
    return last.children[::2] if last.kind == k.EXPRESSIONS else ()


def lone_call(listed: Element) -> Element | None:
    """The CALL that is all of an EXPRESSIONS."""
    first = listed.children[0]
    return first if first.kind == k.CALL and len(listed.children) == 1 else None


def arguments_of(call: Element) -> list[Element]:
    return nodes_in(call.children[-1].children)


def is_method(function: Element) -> bool:
    return function.kind == k.FUNCTION_STATEMENT and function.children[1].kind == k.METHOD


def last_child(node: Element) -> Element:
    """Its closing token, if it has one."""
    return node.children[-1]


def literal_kind(expression: Element) -> str:
    """The kind of a LITERAL's token; otherwise empty."""
    return expression.children[0].kind if expression.kind == k.LITERAL else ""


def plain_string(expression: Element) -> str | None:
    """The value of a short string that has no escapes, and is not empty."""
    text = name_of(expression) if expression.kind == k.LITERAL else ""
    is_plain = len(text) > 2 and text[0] in "\"'" and text[-1] == text[0] and "\\" not in text
    return text[1:-1] if is_plain else None


def simple_string(expression: Element) -> str | None:
    """As `plain_string`, but it may be in long brackets too."""
    text = name_of(expression) if expression.kind == k.LITERAL else ""
    if text.startswith("[[") and text.endswith("]]"):
        return text[2:-2].lstrip("\r\n") or None
    return plain_string(expression)


def string_pattern(expression: Element) -> str:
    """A concatenation's text, with `*` for each part that is computed."""
    parts = []
    while operator_of(expression) == "..":
        parts.append(simple_string(Binary.left.of(expression)) or "*")
        expression = Binary.right.of(expression)
    return "".join([*parts, simple_string(expression) or "*"])


def key_of(access: Element) -> str | None:
    """The `b` of `a.b`, `a:b` and `a["b"]`."""
    key = access.children[2]
    return key.text if type(key) is Token else plain_string(key)


def last_name_of(expression: Element) -> str:
    """The `b` of `b`, `a.b` and `a:b`; otherwise empty."""
    is_named = expression.kind in (k.NAME, k.MEMBER, k.METHOD)
    return text_of(expression.children[-1]) if is_named else ""


def without_parentheses(expression: Element) -> Element:
    while expression.kind == k.PARENTHESIZED:
        expression = expression.children[1]
    return expression


def is_place(expression: Element) -> bool:
    """Whether it is a variable, or a field of one at any depth."""
    while expression.kind in k.ACCESSES or expression.kind == k.PARENTHESIZED:
        expression = expression.children[expression.kind == k.PARENTHESIZED]
    return expression.kind == k.NAME


def field_parts(field: Element) -> tuple[Element | None, Element]:
    """Its key, an IDENTIFIER or an expression, and its value."""
    position = _VALUE_POSITIONS[field.kind]
    return field.children[position // 4] if position else None, field.children[position]


# With their tokens, for the formatter


class Clause(NamedTuple):
    """A block with what is around it, as in `elseif x then ... else`."""

    head: Sequence[Element]  # from its keyword
    opener: Element  # `then`, `do`, `else`, `repeat` or PARAMETERS
    body: Element
    closer: Element


def clauses_of(compound: Element) -> Iterator[Clause]:
    children, start = compound.children, 0
    for index, body in enumerate(children):
        if body.kind == k.BLOCK:
            *head, opener = children[start:index]
            yield Clause(head, opener, body, children[index + 1])
            start = index + 1


def split_at_equals(
    parts: Sequence[Element],
) -> tuple[Sequence[Element], tuple[Element, Element] | None]:
    """Of a field or a statement: what is before any `=`, then that and what follows."""
    has_value = len(parts) > 2 and parts[-2].kind == "="
    return (parts[:-2], (parts[-2], parts[-1])) if has_value else (parts, None)


def split_result_type(parameters: Element) -> tuple[Sequence[Element], Sequence[Element]]:
    """The parentheses with their contents, and the TYPE if there is one."""
    cut = len(parameters.children) - (parameters.children[-1].kind == k.TYPE)
    return parameters.children[:cut], parameters.children[cut:]


def after_first(node: Element) -> Sequence[Element]:
    """What follows the prefix of a `Suffixed`, or the name in a BINDING."""
    return node.children[1:]

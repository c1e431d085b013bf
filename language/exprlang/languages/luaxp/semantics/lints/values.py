"""Literals and operators that give another value than they seem to."""

from collections.abc import Iterator
from types import NoneType

from exprlang.languages.luaxp.runtime.conversions import numeric
from exprlang.languages.luaxp.runtime.library import BUILTINS
from exprlang.languages.luaxp.runtime.library.dates import TIME_READERS
from exprlang.languages.luaxp.runtime.library.time_strings import match_time
from exprlang.languages.luaxp.runtime.operations import COMPARISONS
from exprlang.languages.luaxp.runtime.values import ABSENT
from exprlang.languages.luaxp.semantics.folding import Folder
from exprlang.languages.luaxp.semantics.lints import codes
from exprlang.languages.luaxp.semantics.lints.precedence import is_before_dot
from exprlang.languages.luaxp.syntax.ast import (
    arguments_of,
    callee_of,
    operator_of,
    prefix_of,
    quoted,
    string_of,
    without_parentheses,
)
from exprlang.languages.luaxp.syntax.dialect import RUNTIME
from exprlang.languages.luaxp.syntax.literals import OCTAL, literal_value, number_value
from exprlang.languages.luaxp.syntax.operators import AND, OR
from exprlang.runtime.observer import Raw
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, Severity
from exprlang.syntax.kinds import ARGUMENTS, BINARY, CALL, LITERAL, PARENTHESIZED
from exprlang.syntax.text import Span, TextEdit

_BITWISE = ("&", "|", "^")
_NUMERIC = ("-", "*", "/", "%", "<<", ">>")
_LONGEST_OPERAND = 200  # characters; folding each part of a long chain would be quadratic
_LONGEST_OCTAL = 17
_WITHOUT_LENGTH: dict[type | None, str] = {NoneType: "null", float: "a number", bool: "a boolean"}


def octal(literal: Cursor) -> Iterator[Diagnostic]:
    text = literal.text
    if OCTAL.fullmatch(text) and 1 < len(digits := text.lstrip("0")) <= _LONGEST_OCTAL:
        value = int(number_value(text, RUNTIME))
        message = f"A leading `0` makes this octal: it is {value}, not {digits}"
        fixes = (Fix.replace(literal.span, digits), Fix.replace(literal.span, str(value)))
        yield Diagnostic(literal.span, message, codes.OCTAL_LITERAL, Severity.WARNING, fixes)


def twelve_o_clock(call: Cursor) -> Iterator[Diagnostic]:
    for index, argument in enumerate(arguments_of(call)):
        is_read = index in TIME_READERS.get(callee_of(call) or "", ())
        parts = match_time(argument.text[1:-1]) if is_read and string_of(argument) else None
        if not (parts and parts["half"] and parts["digits"].startswith("12")):
            continue
        span = Span(*parts.span("time")).shifted(argument.start + 1)
        if parts["half"] in "pP":
            message, hour = "`pm` always adds 12 hours, so this is after midnight, a day on", "12"
        else:
            message, hour = "`am` never takes 12 hours off, so this is after noon", "00"
        fix = Fix.replace(span, hour + parts["digits"][2:])
        yield Diagnostic(span, message, codes.TWELVE_O_CLOCK, Severity.WARNING, (fix,))


class ValueTraps:
    """Those that depend on what an operand is."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder

    def caret(self, node: Cursor) -> Iterator[Diagnostic]:
        left, symbol, right = node.children
        if any(_is_about_bits(side) or self._type(side) is bool for side in (left, right)):
            return
        if operator_of(node.parent) in _BITWISE:
            return
        # A power would take only the nearest operand on each side.
        while left.kind == BINARY:
            left = left.child(2)
        while right.kind == BINARY:
            right = right.child(0)
        edits = (
            TextEdit.insert(left.start, "pow("),
            TextEdit(Span(left.end, right.start), ", "),
            TextEdit.insert(right.end, ")"),
        )
        is_one_line = right.start - left.end <= len(" ^ ") and not _has_hazards(left, right)
        # `x ^ 1` toggles a bit.
        is_power = right.text != "1" and LITERAL in (left.kind, right.kind)
        yield Diagnostic(
            symbol.span,
            "`^` is exclusive or, not a power; for a power, use `pow`",
            codes.CARET_IS_XOR,
            Severity.WARNING if is_power else Severity.HINT,
            (Fix("Use `pow`", edits),) if is_one_line else (),
        )

    def addition(self, node: Cursor) -> Iterator[Diagnostic]:
        left, symbol, right = node.children
        sides = (right, left)
        is_literal = any(string_of(side) is not None for side in sides)
        if not is_literal and not all(type(self._value(side)) is bytes for side in (left, right)):
            return
        if not all(self._type(side) in (bytes, None) for side in sides):
            return
        known = [value for value in map(self._value, sides) if value is not ABSENT]
        if any(numeric(value) is None for value in known):
            return
        is_sure = len(known) == 2
        when = "Both strings are numeric" if is_sure else "If the other side is numeric too"
        # `..` binds more loosely, so beside some operators it would group in another way.
        is_alone = operator_of(node.parent) not in ("+", "-", "<", ">", "<<", ">>")
        yield Diagnostic(
            symbol.span,
            f"{when}, {'so ' * is_sure}`+` adds them as numbers; to join them, use `..`",
            codes.NUMERIC_STRINGS_ADD,
            Severity.WARNING if is_sure and is_literal else Severity.HINT,
            (Fix.replace(symbol.span, "..", "Use `..`"),) if is_alone else (),
        )

    def inequality(self, node: Cursor) -> Iterator[Diagnostic]:
        left, symbol, right = node.children
        types = (self._type(left), self._type(right))
        if bool in types and NoneType not in types and operator_of(left) != "=":
            message = f"With a boolean on either side, `{symbol.text}` acts as `==`"
            edits = (
                TextEdit.insert(node.start, "!("),
                TextEdit(symbol.span, "=="),
                TextEdit.insert(node.end, ")"),
            )
            fixes = () if _has_hazards(node) else (Fix("Use `!(… == …)`", edits),)
            yield Diagnostic(
                symbol.span, message, codes.BOOLEAN_INEQUALITY, Severity.WARNING, fixes
            )

    def negation(self, node: Cursor) -> Iterator[Diagnostic]:
        symbol, operand = node.children
        if self._type(operand) is not float or _is_about_bits(operand) or is_before_dot(node):
            return
        user = node.parent
        while user and user.kind == PARENTHESIZED:
            user = user.parent
        if operator_of(user) in _BITWISE:
            return
        is_tested = operator_of(user) in (*AND, *OR) or (
            bool(user and user.kind == ARGUMENTS and user.parent and callee_of(user.parent) == "if")
            and node.index == 1
        )
        message = "`!` flips the bits of a number: `!0` is -1 and `!1` is -2, and both are true"
        edits = (TextEdit(symbol.span, "("), TextEdit.insert(node.end, " == 0)"))
        fixes = () if _has_hazards(node) else (Fix("Compare with 0", edits),)
        severity = Severity.WARNING if is_tested or operand.text in ("0", "1") else Severity.HINT
        yield Diagnostic(node.span, message, codes.NOT_OF_NUMBER, severity, fixes)

    def length(self, node: Cursor) -> Iterator[Diagnostic]:
        symbol, operand = node.children
        kind = _WITHOUT_LENGTH.get(self._type(operand))
        if kind is None or is_before_dot(node):
            return
        message = f"{quoted(operand, 'This')} is {kind}, and `#` of that is 1; `len` of null is 0"
        edits = [TextEdit(symbol.span, "len("), TextEdit.insert(node.end, ")")]
        if operand.kind == PARENTHESIZED:
            edits = [TextEdit(symbol.span, "len")]
        fixes = () if _has_hazards(node) else (Fix("Use `len`", tuple(edits)),)
        yield Diagnostic(node.span, message, codes.LENGTH_IS_ONE, Severity.WARNING, fixes)

    def _type(self, node: Cursor) -> type | None:
        """The Python type of the operand's value, if that is plain."""
        node = without_parentheses(node)
        symbol, prefix = operator_of(node), prefix_of(node)
        if symbol in COMPARISONS:
            return bool
        if symbol in _NUMERIC or prefix in ("-", "#"):
            return float
        if symbol == "..":
            return bytes
        if prefix == "!" and (inner := self._type(node.child(1))):
            return float if inner is float else bool
        if node.kind == CALL:
            builtin = BUILTINS.get(callee_of(node) or "")
            return builtin.result if builtin else None
        value = self._value(node)
        return None if value is ABSENT else type(value)

    def _value(self, node: Cursor) -> Raw:
        if node.kind == LITERAL:
            return literal_value(node.child(0), RUNTIME)
        is_cheap = node.end - node.start <= _LONGEST_OPERAND and node.kind != CALL
        return self._folder.value(node) if is_cheap else ABSENT


def _is_about_bits(node: Cursor) -> bool:
    node = without_parentheses(node)
    is_mask = node.kind == LITERAL and node.text.startswith(("0x", "0b"))
    return is_mask or operator_of(node) in ("&", "|", "<<", ">>")


def _has_hazards(*nodes: Cursor) -> bool:
    """Whether putting brackets around them might upset the runtime's scanner."""
    return any(node.element.flags for node in nodes)

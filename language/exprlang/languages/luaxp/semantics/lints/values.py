"""Literals and operators that give another value than they seem to."""

from collections.abc import Iterator
from itertools import permutations
from types import NoneType

from exprlang.languages.luaxp.runtime.conversions import numeric
from exprlang.languages.luaxp.runtime.library.dates import TIME_READERS
from exprlang.languages.luaxp.runtime.library.hosted import implementation_of
from exprlang.languages.luaxp.runtime.library.time_strings import match_time
from exprlang.languages.luaxp.runtime.operations import ARITHMETIC, BITWISE, ORDERINGS
from exprlang.languages.luaxp.runtime.values import ABSENT
from exprlang.languages.luaxp.semantics.lints import codes
from exprlang.languages.luaxp.semantics.lints.operands import Operands, unless_hazardous, wrapped
from exprlang.languages.luaxp.semantics.lints.precedence import is_before_dot
from exprlang.languages.luaxp.semantics.names import LuaXPNames
from exprlang.languages.luaxp.syntax import ast
from exprlang.languages.luaxp.syntax.dialect import MANUAL, RUNTIME
from exprlang.languages.luaxp.syntax.literals import OCTAL, number_value
from exprlang.languages.luaxp.syntax.operators import AND, NOT_EQUAL, OR
from exprlang.semantics.precedence import LEFT, RIGHT, edge_operand
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, hint, warning
from exprlang.syntax.kinds import LITERAL, NAME, PARENTHESIZED
from exprlang.syntax.text import Span, TextEdit, abbreviate

_LONGEST_OCTAL = 17
_WITHOUT_LENGTH: dict[type | None, str] = {NoneType: "null", float: "a number", bool: "a boolean"}


def octal(literal: Cursor) -> Diagnostic | None:
    text = literal.text
    if not (OCTAL.fullmatch(text) and 1 < len(digits := text.lstrip("0")) <= _LONGEST_OCTAL):
        return None
    value = int(number_value(text, RUNTIME))
    message = f"A leading `0` makes this octal: it is {value}, not {digits}"
    fixes = (Fix.replace(literal.span, digits), Fix.replace(literal.span, str(value)))
    return warning(literal.span, message, codes.OCTAL_LITERAL, *fixes)


def twelve_o_clock(call: ast.Call) -> Iterator[Diagnostic]:
    times = TIME_READERS.get(ast.callee_of(call.syntax.element))
    for argument in call.arguments[:times] if times else ():
        parts = match_time(argument.text[1:-1]) if ast.string_of(argument) else None
        if not (parts and parts["half"] and parts["digits"].startswith("12")):
            continue
        span = Span(*parts.span("time")).shifted(argument.start + 1)
        if parts["half"] in "pP":
            message, hour = "`pm` always adds 12 hours, so this is after midnight, a day on", "12"
        else:
            message, hour = "`am` never takes 12 hours off, so this is after noon", "00"
        fix = Fix.replace(span, hour + parts["digits"][2:])
        yield warning(span, message, codes.TWELVE_O_CLOCK, fix)


class OperandChecker:
    """Finds the traps that depend on what an operand is."""

    def __init__(self, operands: Operands, names: LuaXPNames) -> None:
        self._operands = operands
        self._names = names
        self._infix = {"^": self._caret} | dict.fromkeys(ORDERINGS, self._ordering)
        if names.dialect is not MANUAL:
            self._infix |= {"+": self._addition} | dict.fromkeys(NOT_EQUAL, self._inequality)
        self._prefix = {"!": self._negation, "#": self._length}

    def check(self, node: Cursor) -> Diagnostic | None:
        if infix := self._infix.get(ast.infix_of(node)):
            return infix(ast.Binary(node))
        prefix = self._prefix.get(ast.prefix_of(node))
        return prefix(ast.Unary(node)) if prefix and not is_before_dot(node) else None

    def _caret(self, binary: ast.Binary) -> Diagnostic | None:
        sides = (binary.left, binary.right)
        if any(_is_about_bits(side) or self._operands.type_of(side) is bool for side in sides):
            return None
        if ast.infix_of(binary.syntax.parent) in BITWISE:
            return None
        # A power would take only the nearest operand on each side.
        left, right = edge_operand(binary.left, RIGHT), edge_operand(binary.right, LEFT)
        edits = wrapped("pow(", left.start, TextEdit(Span(left.end, right.start), ", "), right.end)
        is_one_line = right.start - left.end <= len(" ^ ")
        fixes = unless_hazardous(Fix("Use `pow`", edits), left, right) if is_one_line else ()
        # `x ^ 1` toggles a bit.
        report = warning if right.text != "1" and LITERAL in (left.kind, right.kind) else hint
        message = "`^` is exclusive or, not a power; for a power, use `pow`"
        return report(binary.operator.span, message, codes.CARET_IS_XOR, *fixes)

    def _addition(self, binary: ast.Binary) -> Diagnostic | None:
        left, right = binary.left, binary.right
        sides = (right, left)
        is_literal = any(ast.string_of(side) is not None for side in sides)
        if any(map(_is_no_string, sides)):  # folding a side may take all the entries above
            return None
        if not is_literal and not all(
            type(self._operands.value(side)) is bytes for side in (left, right)
        ):
            return None
        if not all(self._operands.type_of(side) in (bytes, None) for side in sides):
            return None
        known = [value for value in map(self._operands.value, sides) if value is not ABSENT]
        if any(numeric(value) is None for value in known):
            return None
        is_sure, span = len(known) == 2, binary.operator.span
        when = "Both strings are numeric" if is_sure else "If the other side is numeric too"
        message = f"{when}, {'so ' * is_sure}`+` adds them as numbers; to join them, use `..`"
        # `..` binds more loosely, so beside some operators it would group in another way.
        is_alone = ast.infix_of(binary.syntax.parent) not in ("+", "-", "<", ">", "<<", ">>")
        fixes = (Fix.replace(span, "..", "Use `..`"),) if is_alone else ()
        report = warning if is_sure and is_literal else hint
        return report(span, message, codes.NUMERIC_STRINGS_ADD, *fixes)

    def _ordering(self, binary: ast.Binary) -> Diagnostic | None:
        """`getstate(…) > 20`"""
        for state, other in permutations((binary.left, binary.right)):
            if (name := self._state_reader(state)) and self._operands.type_of(other) is float:
                symbol = binary.operator
                message = f"`{name}` gives a string, and `{symbol.text}` fails on that and a number"
                edits = (TextEdit.insert(state.start, "tonumber("), TextEdit.insert(state.end, ")"))
                fixes = unless_hazardous(Fix("Convert it with `tonumber`", edits), state)
                return warning(binary.syntax.span, message, codes.STATE_IS_STRING, *fixes)
        return None

    def _state_reader(self, node: Cursor) -> str:
        """The host's function whose string the node is; otherwise empty."""
        node = ast.unparenthesized(node)
        if node.kind == NAME:
            node = ast.unparenthesized(self._names.only_value(node.text, node.start) or node)
        name, environment = ast.callee_of(node.element), self._names.environment
        is_state = implementation_of(name, environment.host).gives_string
        return abbreviate(name) if is_state and name not in environment.builtins else ""

    def _inequality(self, binary: ast.Binary) -> Diagnostic | None:
        node, symbol = binary.syntax, binary.operator
        types = (self._operands.type_of(binary.left), self._operands.type_of(binary.right))
        if bool not in types or NoneType in types or ast.infix_of(binary.left) == "=":
            return None
        message = f"With a boolean on either side, `{symbol.text}` acts as `==`"
        edits = wrapped("!(", node.start, TextEdit(symbol.span, "=="), node.end)
        fixes = unless_hazardous(Fix("Use `!(… == …)`", edits), node)
        return warning(symbol.span, message, codes.BOOLEAN_INEQUALITY, *fixes)

    def _negation(self, unary: ast.Unary) -> Diagnostic | None:
        node, operand = unary.syntax, unary.operand
        if self._operands.type_of(operand) is not float or _is_about_bits(operand):
            return None
        whole = node
        while whole.parent and whole.parent.kind == PARENTHESIZED:
            whole = whole.parent
        if (user := ast.infix_of(whole.parent)) in BITWISE:
            return None
        call = ast.Call.cast(whole.parent and whole.parent.parent)
        is_in_if = call and call.callee.text == "if"
        is_condition = is_in_if and (whole is not node or ast.callee_around(node, 0))
        is_tested = user in (*AND, *OR) or is_condition
        message = "`!` flips the bits of a number: `!0` is -1 and `!1` is -2, and both are true"
        edits = (TextEdit(unary.operator.span, "("), TextEdit.insert(node.end, " == 0)"))
        fixes = unless_hazardous(Fix("Compare with 0", edits), node)
        report = warning if is_tested or operand.text in ("0", "1") else hint
        return report(node.span, message, codes.NOT_OF_NUMBER, *fixes)

    def _length(self, unary: ast.Unary) -> Diagnostic | None:
        node, symbol, operand = unary.syntax, unary.operator, unary.operand
        if (kind := _WITHOUT_LENGTH.get(self._operands.type_of(operand))) is None:
            return None
        code = ast.quoted(operand, "This")
        message = f"{code} is {kind}, and `#` of that is 1; `len` of null is 0"
        edits = [TextEdit(symbol.span, "len("), TextEdit.insert(node.end, ")")]
        if operand.kind == PARENTHESIZED:
            edits = [TextEdit(symbol.span, "len")]
        fixes = unless_hazardous(Fix("Use `len`", tuple(edits)), node)
        return warning(node.span, message, codes.LENGTH_IS_ONE, *fixes)


def _is_no_string(node: Cursor) -> bool:
    node = ast.unparenthesized(node)
    is_number = node.kind == LITERAL and node.text[0].isdigit()
    return is_number or ast.infix_of(node) in ARITHMETIC


def _is_about_bits(node: Cursor) -> bool:
    node = ast.unparenthesized(node)
    is_mask = node.kind == LITERAL and node.text.startswith(("0x", "0b"))
    return is_mask or ast.infix_of(node) in ("&", "|", "<<", ">>")

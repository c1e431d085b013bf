"""What numerals, strings and constants stand for."""

import math
import re
from typing import Final

from exprlang.languages.lua.runtime.vm.arithmetic import power
from exprlang.languages.lua.syntax.strings import to_bytes
from exprlang.languages.luaxp.syntax.dialect import MANUAL, Dialect
from exprlang.runtime.observer import Raw
from exprlang.syntax.ast import Literal, name_of
from exprlang.syntax.kinds import NUMBER, STRING
from exprlang.syntax.tree import Element

CONSTANTS: Final = {"true": True, "false": False, "null": None, "nil": None, "pi": math.pi}

OCTAL: Final = re.compile(r"0[0-7]+")
NUMERAL: Final = re.compile(
    r"0x(?P<hex>[0-9a-fA-F]+)|0b(?P<binary>[01]+)|0(?P<octal>[0-7]*)|(?!0[^.])(?=\.?[0-9])"
    r"(?P<whole>[0-9]*)(?:\.(?P<decimals>[0-9]*))?(?:[eE](?P<exponent>[+-]?[0-9]+))?"
)
_RADIXES = {"hex": 16, "binary": 2, "octal": 8}

ESCAPE: Final = re.compile(r"\\(.)", re.DOTALL)
_EXACT_DIGITS = 15
_CONTROLS = {"t": "\t", "r": "\r", "n": "\n"}


def is_constant(name: str) -> bool:
    return name.lower() in CONSTANTS


def number_value(numeral: str, dialect: Dialect) -> float:
    """The runtime rounds after each digit, so it often misses the nearest double."""
    if len(numeral) <= _EXACT_DIGITS and numeral.isdigit() and numeral[0] != "0":
        return float(numeral)
    parts = NUMERAL.fullmatch(numeral)
    assert parts
    if parts.lastgroup in _RADIXES:
        return _accumulate(parts[parts.lastgroup], _RADIXES[parts.lastgroup])
    if dialect is MANUAL:
        return float(numeral)
    value = _accumulate(parts["whole"], 10)
    for place, digit in enumerate(parts["decimals"] or "", start=1):
        value += int(digit) * power(10.0, -place)
    return value * power(10.0, float(parts["exponent"])) if parts["exponent"] else value


def _accumulate(digits: str, radix: int) -> float:
    value = 0.0
    for digit in digits:
        value = value * radix + int(digit, radix)
    return value


def unescape(literal: str) -> str:
    """The text of a finished string literal."""
    return ESCAPE.sub(lambda escape: _CONTROLS.get(escape[1], escape[1]), literal[1:-1])


def literal_value(literal: Element, dialect: Dialect) -> Raw:
    kind, text = Literal.token.of(literal).kind, name_of(literal)
    if kind == NUMBER:
        return number_value(text, dialect)
    return to_bytes(unescape(text)) if kind == STRING else CONSTANTS[text.lower()]


def quote(text: str) -> str:
    """A literal for the text. It avoids escaping a quote, which the runtime's calls mishandle."""
    delimiter = "'" if '"' in text and "'" not in text else '"'
    text = text.replace("\\", "\\\\").replace(delimiter, "\\" + delimiter)
    for letter, control in _CONTROLS.items():
        text = text.replace(control, "\\" + letter)
    return delimiter + text + delimiter

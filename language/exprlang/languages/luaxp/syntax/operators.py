"""The operators of each dialect, loosest first."""

from exprlang.languages.luaxp.syntax.dialect import MANUAL, SITESENSOR, Dialect
from exprlang.syntax.operators import Level, OperatorTable

NOT_EQUAL = ("!=", "<>", "~=")
AND = ("&&", "and")
OR = ("||", "or")
SHIFTS = ("<<", ">>")

_ORDERED = "Both sides must be numbers, or both strings."
_ASSIGN = {"=": "Sets a local, which hides a host value of that name, and gives the value."}
_COALESCE = Level("left", {"??": "The right side if the left is null; otherwise the left."})
_BITWISE = [
    Level("left", {symbol: f"Bitwise {name} of two numbers, on 32 bits; otherwise boolean {name}."})
    for symbol, name in (("|", "or"), ("^", "exclusive or"), ("&", "and"))
]
_EQUAL = {"==": "Equal, after conversion to booleans, numbers or strings. Null equals only null."}
_OR_EQUAL = {"<=": f"Less or equal. {_ORDERED}", ">=": f"Greater or equal. {_ORDERED}"}
_STRICT = {"<": f"Less than. {_ORDERED}", ">": f"Greater than. {_ORDERED}"}
_JOIN_AND_SHIFT = {
    "..": "Joins as strings. Null is the empty string.",
    "<<": "Multiplies by a power of 2.",
    ">>": "Divides by a power of 2, and rounds down.",
}
_PRODUCT = Level(
    "left",
    {
        "*": "Multiplies.",
        "/": "Divides.",
        "%": "The remainder of a division that rounds down; it has the right side's sign.",
    },
)
_DOT = Level("left", {".": "Reads a table's field, or gives null if there is none."})
_PREFIX = Level(
    "prefix",
    {
        "-": "Negates.",
        "+": "Gives its operand unchanged.",
        "!": "Flips the 32 bits of a number; for anything else, boolean not.",
        "#": "The bytes of a string, or the entries of a table; 1 for anything else.",
    },
)


def operator_table(dialect: Dialect) -> OperatorTable:
    if dialect is MANUAL:
        return _manual_table()
    if dialect is not SITESENSOR:
        return _runtime_table(_COALESCE, _OR_EQUAL, _JOIN_AND_SHIFT | _STRICT)
    # Its parser reads `??` only to refuse it.
    coalesce = Level("left", {"??": "SiteSensor lacks it. Write `if(x == null, default, x)`."})
    shifts = dict.fromkeys(SHIFTS, "In SiteSensor it fails when it is evaluated.")
    return _runtime_table(coalesce, _OR_EQUAL | _STRICT, _JOIN_AND_SHIFT | shifts)


def _runtime_table(coalesce: Level, order: dict[str, str], join: dict[str, str]) -> OperatorTable:
    unequal = "Not equal. With a boolean on either side, and no null, it acts as `==`."
    add = "Adds numbers, booleans and numeric strings; joins anything else as strings."
    return OperatorTable(
        coalesce,
        Level("left", dict.fromkeys(OR, "The left side if it is true; otherwise the right.")),
        Level("left", dict.fromkeys(AND, "The left side if it is false; otherwise the right.")),
        *_BITWISE,
        Level("left", _EQUAL | dict.fromkeys(NOT_EQUAL, unequal) | _ASSIGN),
        Level("left", order),
        Level("left", join),
        Level("left", {"+": add, "-": "Subtracts."}),
        _PRODUCT,
        _DOT,
        _PREFIX,
    )


def _manual_table() -> OperatorTable:
    add = "Joins two strings; otherwise adds as numbers."
    return OperatorTable(
        Level("right", _ASSIGN),
        _COALESCE,
        Level("left", dict.fromkeys(OR, "Whether either side is true. It stops at the first.")),
        Level("left", dict.fromkeys(AND, "Whether both sides are true. It stops at a false one.")),
        *_BITWISE,
        Level("left", _EQUAL | dict.fromkeys(NOT_EQUAL, "Not equal: the opposite of `==`.")),
        Level("left", _OR_EQUAL | _STRICT),
        Level("left", _JOIN_AND_SHIFT),
        Level("left", {"+": add, "-": "Subtracts."}),
        _PRODUCT,
        _PREFIX,
        _DOT,
    )

"""The precedence and the meaning of Lua's operators."""

from exprlang.languages.lua.syntax.version import Version
from exprlang.syntax.operators import Level, OperatorTable

SINCE_53 = frozenset({"//", "&", "|", "~", "<<", ">>"})
COMPARISONS = frozenset({"<", "<=", ">", ">=", "==", "~="})
_ORDER = "Compares two numbers, or two strings byte by byte"


def operator_table(version: Version) -> OperatorTable:
    """Every version's table has all the operators, so that one from a later version parses."""
    always_float = " The result is always a float." if version.has_integers else ""
    wraps = " Two integers give an integer, which wraps at 64 bits." if always_float else ""
    return OperatorTable(
        Level("left", {"or": "Gives the left side unless it is `nil` or `false`, else the right."}),
        Level("left", {"and": "Gives the left side if it is `nil` or `false`, else the right."}),
        Level(
            "left",
            {
                "<": f"{_ORDER}: less than.",
                ">": f"{_ORDER}: greater than.",
                "<=": f"{_ORDER}: at most.",
                ">=": f"{_ORDER}: at least.",
                "==": "Equal. Different types never are, and tables compare by identity.",
                "~=": "Not equal: the opposite of `==`.",
            },
        ),
        Level("left", {"|": "Bitwise or of two 64-bit integers."}),
        Level("left", {"~": "Bitwise exclusive or of two 64-bit integers."}),
        Level("left", {"&": "Bitwise and of two 64-bit integers."}),
        Level(
            "left",
            {
                "<<": "Shifts the 64 bits left, filling with zeros.",
                ">>": "Shifts the 64 bits right, filling with zeros: the sign is not kept.",
            },
        ),
        Level("right", {"..": "Joins strings. A number is turned into text first."}),
        Level("left", {"+": f"Adds.{wraps}", "-": f"Subtracts.{wraps}"}),
        Level(
            "left",
            {
                "*": f"Multiplies.{wraps}",
                "/": f"Divides.{always_float}",
                "//": "Divides and rounds down, towards minus infinity.",
                "%": "The remainder of a division that rounds down; it has the right side's sign.",
            },
        ),
        Level(
            "prefix",
            {
                "not": "Gives `true` for `nil` and `false`, and `false` for all else, even 0.",
                "#": "The number of bytes in a string, or the length of a sequence.",
                "-": "Negates.",
                "~": "Flips all 64 bits of an integer.",
            },
        ),
        Level("right", {"^": f"Raises to a power.{always_float}"}),
    )

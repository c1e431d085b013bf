"""The precedence and the meaning of liteexpr's operators."""

from typing import Final

from exprlang.syntax.operators import Level, OperatorTable

_WRAPS = "Two ints give an int, which wraps at 64 bits."
_ORDER = "Compares two numbers or two strings, and gives 1 or 0"
_COMPOUND = ("**", "*", "/", "%", "+", "-", "<<", ">>", ">>>", "&", "^", "|")

ASSIGNMENTS: Final = {
    "=": "Stores a copy of the right side. In a function, a bare name is always a local.",
    **{f"{symbol}=": f"Applies `{symbol}` and stores the result." for symbol in _COMPOUND},
    "&&=": "Stores the right side if the left is true.",
    "||=": "Stores the right side if the left is false.",
}
UPDATES: Final = {
    "++": "Adds 1 to an int. `++x` gives the new value, and `x++` the old.",
    "--": "Takes 1 from an int. `--x` gives the new value, and `x--` the old.",
}

# An assignment may begin wherever an operand may, so only its right side heeds its precedence.
OPERATORS: Final = OperatorTable(
    Level("left", {";": "Evaluates both sides, and gives the right one."}),
    Level("right", {"?": "Gives the middle if the left side is true, else what follows `:`."}),
    Level("right", ASSIGNMENTS),
    Level("left", {"||": "Gives the left side if it is true, else the right."}),
    Level("left", {"&&": "Gives the left side if it is false, else the right."}),
    Level("left", {"|": "Bitwise or of two ints."}),
    Level("left", {"^": "Bitwise exclusive or of two ints."}),
    Level("left", {"&": "Bitwise and of two ints."}),
    Level(
        "left",
        {
            "==": "Gives 1 if equal, else 0. Arrays and objects compare by content; 1 equals 1.0.",
            "!=": "Not equal: the opposite of `==`.",
        },
    ),
    Level(
        "left",
        {
            "<": f"{_ORDER}: less than.",
            ">": f"{_ORDER}: greater than.",
            "<=": f"{_ORDER}: at most.",
            ">=": f"{_ORDER}: at least.",
        },
    ),
    Level(
        "left",
        {
            "<<": "Shifts the 64 bits left, filling with zeros.",
            ">>": "Shifts the 64 bits right, keeping the sign.",
            ">>>": "Shifts the 64 bits right, filling with zeros.",
        },
    ),
    Level(
        "left",
        {
            "+": "Adds numbers, joins two arrays, or joins a string and any value as text.",
            "-": f"Subtracts. {_WRAPS}",
        },
    ),
    Level(
        "left",
        {
            "*": f"Multiplies. {_WRAPS}",
            "/": "Divides. Two ints give an int, rounded towards zero.",
            "%": "The remainder of two ints; it has the left side's sign.",
        },
    ),
    Level("right", {"**": "Raises to a power. An int to a power of 0 or more wraps at 64 bits."}),
    Level(
        "prefix",
        {
            "!": 'Gives 1 for 0, 0.0, `""`, `[]` and `{}`, and 0 for all else.',
            "~": "Flips all 64 bits of an int.",
            "+": "Gives a number as it is.",
            "-": "Negates. It binds tighter than `**`.",
        },
    ),
    Level("prefix", UPDATES),
)

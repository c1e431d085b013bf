"""What people write in LuaXP because another language has it, and what they mean by it."""

from typing import Final

from exprlang.syntax.habits import LINE_START, NAME, Habit

HABITS: Final = (
    Habit(r"(?<!\S)(?P<at>--|#)(?= +[A-Za-z])", "//", "A comment starts with `//`"),
    Habit(rf"\b(?P<at>(?:var|let|const|local) +){NAME} *=", "", "A variable needs no declaration"),
    Habit(rf"{LINE_START}(?P<at>return +)", "", "LuaXP has no `return`: an entry is its value"),
    Habit(r"(?P<at>≠)", "!=", "LuaXP has no `≠`; use `!=`"),
    Habit(r"(?P<at>:=)", "=", "LuaXP assigns with `=`"),
    Habit(
        r"\b(?P<at>if)\b[^\r\n]*\b(?:then|else)\b[^\r\n]*",
        None,
        "LuaXP's `if` is a function: write `if(condition, a, b)`",
    ),
)

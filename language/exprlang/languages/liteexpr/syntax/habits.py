"""What people write in liteexpr because another language has it, and what they mean by it."""

from typing import Final

from exprlang.syntax.habits import LINE_START, NAME, Habit

HABITS: Final = (
    Habit(r"(?<!\S)(?P<at>--)(?= +[A-Za-z])", "#", "A comment starts with `#`"),
    Habit(rf"\b(?P<at>(?:var|let|const|local) +){NAME} *=", "", "A variable needs no declaration"),
    Habit(rf"{LINE_START}(?P<at>return +)", "", "liteexpr has no `return`: the last value counts"),
    Habit(r"(?P<at>≠|~=)", "!=", "liteexpr has no `{at}`; use `!=`"),
    Habit(r"\b(?P<at>not +)", "!", "liteexpr has no `not`; use `!`"),
    Habit(r"\b(?P<at>AND)\b", "&&", "liteexpr has no `AND`; use `&&`"),
    Habit(r"\b(?P<at>OR)\b", "||", "liteexpr has no `OR`; use `||`"),
    Habit(r" (?P<at>\.\.) ", "+", "liteexpr joins strings with `+`"),
    Habit(
        r"\b(?P<at>if)\b[^\r\n]*(?:\bthen\b|\belse\b|\) *\{)[^\r\n]*",
        None,
        "liteexpr has no `if` statement: write `IF(condition, a, b)`",
    ),
)

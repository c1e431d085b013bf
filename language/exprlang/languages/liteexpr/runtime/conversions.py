"""Values as text, as `+` and `PRINT` make it."""

import json

from exprlang.languages.liteexpr.runtime.values import CONTAINERS, NUMBERS, Array, known, load
from exprlang.runtime.budget import Budget
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.observer import Raw

FUNCTION_TEXT = "<Function>"
_NOT_FINITE = {"nan": "NaN", "inf": "Inf", "-inf": "-Inf"}
_PIECE_BYTES = 60


def number_text(number: int | float) -> str:
    text = repr(number)
    return _NOT_FINITE.get(text, text)


def as_text(value: Raw, budget: Budget) -> str:
    """Raises Unknown."""
    if type(known(value)) is str:
        return str(value)
    if type(value) in NUMBERS:
        return number_text(value)
    if type(value) not in CONTAINERS:
        return FUNCTION_TEXT
    pieces: list[str] = []
    _write_json(value, "\n", pieces, budget)
    return joined(pieces, budget)


def joined(pieces: list[str], budget: Budget) -> str:
    bytes_each = 1 if all(map(str.isascii, pieces)) else 4
    budget.allocate(sum(map(len, pieces)) * bytes_each)
    return "".join(pieces)


def _write_json(value: Raw, newline: str, pieces: list[str], budget: Budget) -> None:
    budget.step()
    budget.allocate(_PIECE_BYTES + len(newline))
    if type(known(value)) is str:
        budget.allocate(len(value) * (2 if value.isascii() else 12))
    if type(value) in (str, *NUMBERS):
        pieces.append(json.dumps(value))
        return
    if type(value) not in CONTAINERS:
        raise Unknown("a function inside an array or object has no known text")
    is_array = type(value) is Array
    opener, closer = "[]" if is_array else "{}"
    inner = newline + "  "
    for key, item in enumerate(value.items) if is_array else value.fields.items():
        pieces.append(opener + inner if is_array else f"{opener}{inner}{json.dumps(key)}: ")
        _write_json(load(item), inner, pieces, budget)
        opener = ","
    pieces.append(newline + closer if value else opener + closer)

"""What SiteSensor does with each expression's result: it keeps it in `expr`, and stores it."""

from collections.abc import Iterator

from exprlang.languages.lua.syntax.numbers import format_number
from exprlang.languages.lua.syntax.version import LUA51
from exprlang.languages.luaxp.runtime.values import Table
from exprlang.languages.luaxp.syntax.literals import quote
from exprlang.runtime.host import Json
from exprlang.runtime.interpreter import Outcome
from exprlang.runtime.interruption import Failure, Interruption
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Caveat

UNSTORABLE = "SiteSensor crashes when it stores an array that holds a null, a boolean or a table"


class Results(Table):
    """`expr`. An expression that failed leaves a gap."""

    def __init__(self) -> None:
        super().__init__()
        self.unknown_keys: dict[Raw, str] = {}
        self.key_caveats: dict[Raw, frozenset[Caveat]] = {}
        self._finished = 0
        self._failed: set[float] = set()

    def add(self, result: Raw | Interruption, caveats: frozenset[Caveat]) -> None:
        self._finished += 1
        key = float(self._finished)
        if caveats:
            self.key_caveats[key] = caveats
        if isinstance(result, Failure):
            self._failed.add(key)
        elif isinstance(result, Interruption):
            self.unknown_keys[key] = f"expression {self._finished} has no value here"
        else:
            self.set(key, result)

    def why_missing(self, key: Raw) -> str | None:
        if type(key) is not float or not key.is_integer() or key < 1:
            return None
        subject = f"Expression {format_number(key, LUA51)}"
        if key in self._failed:
            return f"{subject} failed, so it has no result"
        is_ahead = key > self._finished
        return (
            f"{subject} has not run yet: this is number {self._finished + 1}" if is_ahead else None
        )


def remarks(number: int, outcome: Outcome) -> Iterator[tuple[str, str]]:
    """On what the host makes of an expression's outcome. See `Language.remarks`."""
    stores = f"SiteSensor stores this text in `Value{number}`: "
    if isinstance(outcome.stop, Failure):
        yield stores, quote("")
    for value in outcome.values:
        data = value.data
        if isinstance(data, list):
            if not all(type(element) in (str, float) for element in data):
                yield f"{UNSTORABLE}.", ""
            elif not value.is_cut:
                yield stores, quote(",".join(map(_text, data)))
        elif value.type == "string":
            yield stores, value.text
        elif not (isinstance(data, dict) and "1" in data):  # which may be an array as well
            yield stores, quote(_text(data))
        if data == "no":
            yield (
                "As the trip expression it trips the sensor, although `if` takes it for false.",
                "",
            )


def _text(data: Json) -> str:
    if isinstance(data, bool):
        return str(data).lower()
    if isinstance(data, float):
        return format_number(data, LUA51)
    return data if isinstance(data, str) else ""

"""Turns an evaluator's values into text and plain data, cutting cycles and what is too large."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Final, NamedTuple, TypeAlias

from exprlang.runtime.host import Json
from exprlang.runtime.observer import Raw

CUT: Final = "…"
CYCLE: Final = "<cycle>"
_LINE_WIDTH = 72
_MAX_DEPTH = 200


@dataclass(frozen=True, slots=True)
class Value:
    """A value as it was at one moment."""

    type: str  # the language's own word
    text: str  # on one line, as a literal of the language; numbers as its runtime prints them
    data: Json
    literal: str | None = None  # source code for exactly this value, if there is any
    details: tuple[str, ...] = ()  # plain text: the number in hex, a string's length
    layout: str = ""  # over several lines, if `text` is too long to read
    is_cut: bool = False

    @classmethod
    def rest(cls, count: int) -> "Value":
        """Stands for the values that there was no room for."""
        text = f"{CUT} {count:,} more"
        return cls("", text, text, is_cut=True)


class Item(NamedTuple):
    key: str  # in `data`, and in completion
    prefix: str  # what stands before the value in a literal: `k = `, or nothing
    value: Raw
    is_named: bool = False  # the key is a string


class Container(NamedTuple):
    type: str
    brackets: str  # "{}" or "[]"
    size: int
    is_list: bool
    items: Iterable[Item]  # read lazily, and perhaps not to the end
    details: tuple[str, ...] = ()
    has_literal: bool = True  # whether its items say all there is to it


class DisplaySize(NamedTuple):
    items: int
    characters: int  # of strings


BRIEF: Final = DisplaySize(200, 2_000)
FULL: Final = DisplaySize(20_000, 500_000)

# A language's view of a value. It cuts a string that is longer than the number of characters.
Describe: TypeAlias = Callable[[Raw, int], Value | Container]


def show(raw: Raw, describe: Describe, size: DisplaySize = BRIEF) -> Value:
    return _Presenter(describe, size).show(raw)


def as_data(raws: Iterable[Raw], describe: Describe) -> Iterator[Json]:
    """For comparing arguments with a sample's. Raises Unknown."""
    return (show(raw, describe).data for raw in raws)


def number_data(number: int | float) -> Json:
    """JSON has no infinities and no NaN."""
    return number if type(number) is int or math.isfinite(number) else str(number)


def bytes_data(string: bytes) -> str:
    return string.decode("utf-8", "backslashreplace")


def count(number: int, singular: str, plural: str = "") -> str:
    return f"{number:,} {singular if number == 1 else plural or singular + 's'}"


def join_texts(values: Iterable[Value]) -> str:
    return ", ".join(value.text for value in values)


class _Presenter:
    def __init__(self, describe: Describe, size: DisplaySize) -> None:
        self._describe = describe
        self._items, self._characters = size
        self._open: set[int] = set()

    def show(self, raw: Raw) -> Value:
        described = self._describe(raw, max(self._characters, 20))
        if isinstance(described, Value):
            self._characters -= len(described.text) if isinstance(described.data, str) else 0
            return described
        if id(raw) in self._open:
            return Value(described.type, CYCLE, CYCLE, is_cut=True)
        self._open.add(id(raw))
        shown: list[tuple[Item, Value]] = []
        for item in described.items:
            if self._items <= 0 or self._characters <= 0 or len(self._open) > _MAX_DEPTH:
                shown.append((Item(CUT, "", None), Value.rest(described.size - len(shown))))
                break
            self._items -= 1
            self._characters -= len(item.prefix)
            shown.append((item, self.show(item.value)))
        self._open.remove(id(raw))
        return _assemble(described, shown)


def _assemble(container: Container, shown: list[tuple[Item, Value]]) -> Value:
    opener, closer = container.brackets[0], container.brackets[1]
    text = opener + ", ".join(item.prefix + value.text for item, value in shown) + closer
    data: Json
    if container.is_list:
        data = [value.data for _, value in shown]
    else:
        # `[1]` and `["1"]` are two keys, so the string is quoted where both occur.
        others = {item.key for item, _ in shown if not item.is_named}
        data = {
            f'"{item.key}"' if item.is_named and item.key in others else item.key: value.data
            for item, value in shown
        }
    literal = None
    if container.has_literal and all(value.literal for _, value in shown):
        literal = opener + ", ".join(f"{item.prefix}{v.literal}" for item, v in shown) + closer
    layout = f"{opener}\n{_lay_out(shown)}\n{closer}" if len(text) > _LINE_WIDTH else ""
    is_cut = any(value.is_cut for _, value in shown)
    return Value(container.type, text, data, literal, container.details, layout, is_cut)


def _lay_out(shown: list[tuple[Item, Value]]) -> str:
    """An item a line, but plain list items fill their lines."""
    lines: list[str] = []
    can_join = False
    for item, value in shown:
        text = f"{item.prefix}{value.layout or value.text},"
        is_plain = not item.prefix and not isinstance(value.data, list | dict)
        if is_plain and can_join and len(lines[-1]) + len(text) < _LINE_WIDTH:
            lines[-1] += f" {text}"
        else:
            lines.append("  " + text.replace("\n", "\n  "))
        can_join = is_plain
    return "\n".join(lines)

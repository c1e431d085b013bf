"""Arrays and other tables."""

from functools import partial

from exprlang.languages.luaxp.runtime.conversions import lua_tostring
from exprlang.languages.luaxp.runtime.library.builtin import Arguments, Library
from exprlang.languages.luaxp.runtime.values import ABSENT, ORDER, SLOT_SIZE, Table
from exprlang.runtime.interruption import Failure, Limit, Unknown
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Sandbox

LIBRARY = Library()

_MAX_DEPTH = 1_000
_LONGEST_UNBOUNDED = 1_000


@LIBRARY.define("list(...)", "An array of the arguments. Tables among them are copied.", Table)
def _list(arguments: Arguments) -> Table:
    return arguments.new_array([_copy(value, arguments.sandbox) for value in arguments.values])


def _copy(value: Raw, sandbox: Sandbox, depth: int = 0) -> Raw:
    if not isinstance(value, Table):
        return value
    if depth > _MAX_DEPTH:
        raise Limit("Stopped in a table that holds itself, or is nested too deeply")
    sandbox.budget.allocate(SLOT_SIZE * 3 + 32 * value.open_whole(sandbox).size)
    sandbox.note(*value.caveats_of_values)
    copy = Table()
    for key, inner in value.items():
        sandbox.budget.step()
        copy.set(key, _copy(inner, sandbox, depth + 1))
    return copy


def _end(index: int, arguments: Arguments) -> Raw:
    array = arguments.array(0) if isinstance(arguments.values[0], Table) else []
    return array[index] if array else None


LIBRARY.add("first(array)", "The first element; null if there is none.", partial(_end, 0))
LIBRARY.add("last(array)", "The last element; null if there is none.", partial(_end, -1))


@LIBRARY.define("keys(table)", "An array of the keys. Only an array's have an order.", Table)
def _keys(arguments: Arguments) -> Table:
    table = arguments.table(0).open_whole(arguments.sandbox)
    if table.hash and table.size > 1:
        arguments.sandbox.note(ORDER)
    arguments.sandbox.budget.step(table.size)
    return arguments.new_array([key for key, _ in table.items()])


@LIBRARY.define(
    "select(table, key, value)",
    "The first element whose field `key` equals `value` as a string; null if there is none.",
)
def _select(arguments: Arguments) -> Raw:
    if arguments.values[0] is None:
        return None
    sandbox, table = arguments.sandbox, arguments.table(0).open_whole(arguments.sandbox)
    sandbox.note(*table.caveats_of_values)
    key, wanted = arguments.values[1], arguments.text(2)
    found = None
    for _, element in table.items():
        sandbox.budget.step(1 + (len(wanted) >> 10))
        field = element.read(key, sandbox) if isinstance(element, Table) else ABSENT
        if field is ABSENT or isinstance(field, Table) or lua_tostring(field, sandbox) != wanted:
            continue
        if found:
            sandbox.note(ORDER)
        if found or table.is_list:
            return found or element
        found = element
    return found


@LIBRARY.define(
    "indexof(array, value, start?)",
    "The position of the first element that is the value, with no conversion; 0 if none is.",
    float,
)
def _indexof(arguments: Arguments) -> float:
    if arguments.values[0] is None:
        return 0.0
    array, wanted, start = arguments.array(0), arguments.values[1], arguments.number(2, 1)
    effort = 1 + (len(wanted) >> 10 if type(wanted) is bytes else 0)
    for position, element in enumerate(array, start=1):
        arguments.sandbox.budget.step(effort)
        if position >= start and type(element) is type(wanted) and element == wanted:
            return float(position)
    return 0.0


@LIBRARY.define(
    "slice(array, start, count?)",
    "The elements from `start` on, or `count` of them. A negative `start` counts from the end.",
    Table,
)
def _slice(arguments: Arguments) -> Table:
    array, start = arguments.array(0), arguments.number(1)
    length = arguments.number(2, len(array) + 1.0)
    if start == 0:
        raise arguments.bad_argument(1, "a position from 1 up or from -1 down")
    if length <= 0:
        raise arguments.bad_argument(2, "a count above 0")
    if start < -len(array) < 0 or not (start.is_integer() and length.is_integer()):
        raise Unknown("`slice` is not defined for fractions, or a start before the first element")
    first = int(start) - 1 if start > 0 else len(array) + int(start)
    return arguments.new_array(array[first : first + int(length)])


def _grow(arguments: Arguments, *, at_end: bool) -> Table:
    array, value = arguments.array(0), arguments.values[1]
    longest = max(arguments.integer(2), 0) if arguments.has(2) else None
    if value is not None:
        if longest is None and len(array) >= _LONGEST_UNBOUNDED:
            raise Failure(f"Without a `max`, an array can grow to only {_LONGEST_UNBOUNDED:,}")
        arguments.sandbox.budget.allocate(SLOT_SIZE)
        array.insert(len(array) if at_end else 0, value)
        arguments.table(0).close_gap()
    if longest is not None and len(array) > longest:
        array[:] = array[len(array) - longest :] if at_end else array[:longest]
    arguments.sandbox.budget.step(len(array) >> 8)
    return arguments.table(0)


def _shrink(index: int, arguments: Arguments) -> Raw:
    array = arguments.array(0)
    arguments.sandbox.budget.step(len(array) >> 8)
    return array.pop(index) if array else None


_GROWS = (
    "Adds a value, unless it is null, to the {} of the local array `name`, which it creates if "
    "needed, and gives the array. Beyond `max`, elements drop off the other end."
)
_SHRINKS = "Removes and gives the {} element of the local array `name`; null if there is none."
LIBRARY.add("push(name, value, max?)", _GROWS.format("end"), partial(_grow, at_end=True), Table)
LIBRARY.add(
    "unshift(name, value, max?)", _GROWS.format("front"), partial(_grow, at_end=False), Table
)
LIBRARY.add("pop(name)", _SHRINKS.format("last"), partial(_shrink, -1))
LIBRARY.add("shift(name)", _SHRINKS.format("first"), partial(_shrink, 0))

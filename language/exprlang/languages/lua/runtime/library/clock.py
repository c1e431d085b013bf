"""The part of `os` that deals with time."""

import time
from typing import Any, Final

from exprlang.languages.lua.runtime.library.arguments import (
    MAX_INT,
    bad_argument,
    check_integer,
    check_string,
    check_table,
    narrow,
    optional,
    to_integer,
)
from exprlang.languages.lua.runtime.library.builtin import Declarations, Purity
from exprlang.languages.lua.runtime.library.dates import DateFormatError, is_portable, strftime
from exprlang.languages.lua.runtime.values import BUILD, Values, is_true
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.table import Table
from exprlang.languages.lua.syntax.version import LUA52, LUA53, LUA54
from exprlang.runtime.sandbox import CLOCK, TIME_ZONE

declare = Declarations()

# Each field's default, and what C counts it from.
_FIELDS: Final = {
    "year": (None, 1900),
    "month": (None, 1),
    "day": (None, 0),
    "hour": (12, 0),
    "min": (0, 0),
    "sec": (0, 0),
}

declare.value("os", "Dates and times, and access to the operating system.")


@declare("os.clock()", "The seconds of processor time that the program has used.", Purity.VOLATILE)
def _clock(vm: Machine, args: Values) -> Values:
    vm.sandbox.note(CLOCK)
    return [round(time.thread_time(), 6)]


@declare("os.difftime(later, earlier?)", "The seconds from one time to another.", until=LUA52)
@declare("os.difftime(later, earlier)", "The seconds from one time to another.", since=LUA53)
def _difftime(vm: Machine, args: Values) -> Values:
    default = None if vm.version >= LUA53 else 0
    return [float(check_integer(vm, args, 1) - check_integer(vm, args, 2, default))]


_TIME: Final = (
    "The seconds since 1970: now, or at the local time in a table with `year`, `month`, `day` "
    "and perhaps `hour` (12), `min`, `sec` and `isdst`."
)


@declare("os.time(date?)", _TIME, Purity.VOLATILE, until=LUA52)
@declare("os.time(date?)", f"{_TIME} It brings the fields into range.", Purity.MUTATES, since=LUA53)
def _time(vm: Machine, args: Values) -> Values:
    if optional(args, 1) is None:
        return [vm.integer(int(vm.sandbox.now()))]
    table = check_table(vm, args, 1)
    order = _FIELDS if vm.version >= LUA54 else reversed(_FIELDS)
    fields = {name: _field(vm, table, name) for name in order}
    is_summer = vm.index(table, b"isdst")
    vm.sandbox.note(TIME_ZONE)
    parts: Any = (*map(fields.get, _FIELDS), 0, 1, -1 if is_summer is None else is_true(is_summer))
    try:
        seconds = int(time.mktime(parts))
        if vm.version >= LUA53:
            _fill(vm, table, time.localtime(seconds))
    except (OverflowError, OSError, ValueError):
        seconds = -1
    return _unrepresentable(vm, "time") if seconds == -1 else [vm.integer(seconds)]


def _field(vm: Machine, table: Table, name: str) -> int:
    default, origin = _FIELDS[name]
    value = vm.index(table, name.encode())
    integer = to_integer(vm, value)
    if integer is None:
        if value is not None and vm.version >= LUA53:
            raise vm.library_error(f"field '{name}' is not an integer")
        if default is None:
            raise vm.library_error(f"field '{name}' missing in date table")
        return default
    if vm.version < LUA53:
        return narrow(integer)
    if vm.version == LUA53:
        fits = abs(integer) <= MAX_INT // 2
    else:
        fits = narrow(integer - origin) == integer - origin
    if not fits:
        raise vm.library_error(f"field '{name}' is out-of-bound")
    return integer


def _fill(vm: Machine, table: Table, moment: time.struct_time) -> Table:
    numbers = dict(zip(_FIELDS, moment, strict=False))
    numbers |= {"yday": moment.tm_yday, "wday": (moment.tm_wday + 1) % 7 + 1}
    for name, number in numbers.items():
        vm.set_index(table, name.encode(), vm.integer(number))
    vm.set_index(table, b"isdst", moment.tm_isdst > 0)
    return table


def _unrepresentable(vm: Machine, what: str) -> Values:
    if vm.version >= LUA53:
        raise vm.library_error(f"{what} result cannot be represented in this installation")
    return [None]


@declare(
    "os.date(format?, time?)",
    "A time, by default now, written by a `strftime` format such as `%Y-%m-%d`. A leading `!` "
    "means UTC, and `*t` gives a table of its fields.",
    Purity.VOLATILE,
)
def _date(vm: Machine, args: Values) -> Values:
    template = check_string(vm, args, 1, b"%c")
    template = template.partition(b"\0")[0] if vm.version < LUA53 else template
    seconds = int(vm.sandbox.now()) if optional(args, 2) is None else check_integer(vm, args, 2)
    is_universal, template = template.startswith(b"!"), template.removeprefix(b"!")
    if not is_universal:
        vm.sandbox.note(TIME_ZONE)
    try:
        moment = time.gmtime(seconds) if is_universal else time.localtime(seconds)
    except (OverflowError, OSError, ValueError):
        return _unrepresentable(vm, "date" if vm.version >= LUA54 else "time")
    if template.partition(b"\0")[0] == b"*t":
        return [_fill(vm, Table(), moment)]
    if vm.version == LUA52 and not is_portable(template):
        vm.sandbox.note(BUILD)
    try:
        return [strftime(template, moment, vm.version, vm.budget)]
    except DateFormatError as error:
        raise bad_argument(vm, 1, str(error)) from None

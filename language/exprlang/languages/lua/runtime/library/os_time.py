"""The part of `os` that deals with time. Its `strftime` is the C locale's, on every system."""

import re
import time
from collections.abc import Callable
from time import struct_time
from typing import Any, Final

from exprlang.languages.lua.runtime.library import check
from exprlang.languages.lua.runtime.library.builtin import Purity, declare
from exprlang.languages.lua.runtime.library.check import MAX_INT, narrow, to_integer
from exprlang.languages.lua.runtime.values import BUILD, Table, Values, is_true
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.syntax.strings import to_bytes, to_text
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54, LUAJIT, Version
from exprlang.runtime.budget import Budget
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.sandbox import CLOCK, TIME_ZONE

_DAYS: Final = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_MONTHS: Final = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_SHORTHANDS: Final = {
    "c": "%a %b %e %H:%M:%S %Y",
    "D": "%m/%d/%y",
    "F": "%Y-%m-%d",
    "h": "%b",
    "r": "%I:%M:%S %p",
    "R": "%H:%M",
    "T": "%H:%M:%S",
    "x": "%m/%d/%y",
    "X": "%H:%M:%S",
}
_CONVERSIONS: Final[dict[str, Callable[[struct_time], str]]] = {
    "a": lambda moment: _DAYS[moment.tm_wday][:3],
    "A": lambda moment: _DAYS[moment.tm_wday],
    "b": lambda moment: _MONTHS[moment.tm_mon - 1][:3],
    "B": lambda moment: _MONTHS[moment.tm_mon - 1],
    "C": lambda moment: str(moment.tm_year // 100),
    "d": lambda moment: f"{moment.tm_mday:02}",
    "e": lambda moment: f"{moment.tm_mday:2}",
    "g": lambda moment: f"{_iso_week(moment)[0] % 100:02}",
    "G": lambda moment: str(_iso_week(moment)[0]),
    "H": lambda moment: f"{moment.tm_hour:02}",
    "I": lambda moment: f"{moment.tm_hour % 12 or 12:02}",
    "j": lambda moment: f"{moment.tm_yday:03}",
    "m": lambda moment: f"{moment.tm_mon:02}",
    "M": lambda moment: f"{moment.tm_min:02}",
    "n": lambda moment: "\n",
    "p": lambda moment: "AM" if moment.tm_hour < 12 else "PM",
    "S": lambda moment: f"{moment.tm_sec:02}",
    "t": lambda moment: "\t",
    "u": lambda moment: str(moment.tm_wday + 1),
    "U": lambda moment: f"{(moment.tm_yday + 6 - (moment.tm_wday + 1) % 7) // 7:02}",
    "V": lambda moment: f"{_iso_week(moment)[1]:02}",
    "w": lambda moment: str((moment.tm_wday + 1) % 7),
    "W": lambda moment: f"{(moment.tm_yday + 6 - moment.tm_wday) // 7:02}",
    "y": lambda moment: f"{moment.tm_year % 100:02}",
    "Y": lambda moment: str(moment.tm_year),
    "z": lambda moment: _offset(moment.tm_gmtoff),
    "Z": lambda moment: moment.tm_zone,
    "%": lambda moment: "%",
}
# `E` and `O` ask for a locale's other forms, and the C locale has none.
_CONVERSION = re.compile("%(?:E(?=[cCxXyY])|O(?=[deHImMSuUVwWy]))?(.?)", re.DOTALL)
_CONVERSION_51 = re.compile("%(.)", re.DOTALL)
_NEWER = re.compile(rb"%[CDeEFgGhnOrRtTuVz]")
# Each field's default, and what C counts it from.
_FIELDS: Final = {
    "year": (None, 1900),
    "month": (None, 1),
    "day": (None, 0),
    "hour": (12, 0),
    "min": (0, 0),
    "sec": (0, 0),
}


class DateFormatError(Exception):
    """Its text is Lua's complaint about the argument."""


def strftime(template: bytes, moment: struct_time, version: Version, budget: Budget) -> bytes:
    def convert(match: re.Match[str]) -> str:
        budget.step()
        letter = match[1]
        if letter in _SHORTHANDS:
            return _CONVERSION.sub(convert, _SHORTHANDS[letter])
        if letter in _CONVERSIONS:
            return _CONVERSIONS[letter](moment)
        if version < LUA52:
            raise Unknown("the date format has a conversion that depends on the C library")
        rest = match.string[match.start() :].partition("\0")[0]
        raise DateFormatError(f"invalid conversion specifier '{rest}'")

    budget.allocate(len(template) * 12)
    text = (_CONVERSION_51 if version == LUA51 else _CONVERSION).sub(convert, to_text(template))
    return to_bytes(text)


def is_portable(template: bytes) -> bool:
    """Whether it has none of the conversions that C99 added."""
    return not _NEWER.search(template.replace(b"%%", b""))


def _offset(seconds: int) -> str:
    hours, minutes = divmod(abs(seconds) // 60, 60)
    return f"{'-' if seconds < 0 else '+'}{hours:02}{minutes:02}"


def _iso_week(moment: struct_time) -> tuple[int, int]:
    """A week belongs to the year of its Thursday."""
    year, thursday = moment.tm_year, moment.tm_yday - moment.tm_wday + 3
    if thursday < 1:
        year, thursday = year - 1, thursday + _days_in(year - 1)
    elif thursday > _days_in(year):
        year, thursday = year + 1, 1
    return year, (thursday + 6) // 7


def _days_in(year: int) -> int:
    return 365 + (year % 4 == 0 and (year % 100 != 0 or year % 400 == 0))


declare.value("os", "Dates and times, and access to the operating system.")


@declare("os.clock()", "The seconds of processor time that the program has used.", Purity.VOLATILE)
def _clock(vm: Machine, args: Values) -> Values:
    vm.sandbox.note(CLOCK)
    return [round(time.thread_time(), 6)]


@declare("os.difftime(later, earlier?)", "The seconds from one time to another.", until=LUA52)
@declare("os.difftime(later, earlier)", "The seconds from one time to another.", since=LUA53)
def _difftime(vm: Machine, args: Values) -> Values:
    default = None if vm.version >= LUA53 else 0
    if vm.version == LUAJIT:  # the usual C compilers have the second checked first
        check.long(vm, args, 2, default)
    return [float(check.long(vm, args, 1) - check.long(vm, args, 2, default))]


_TIME: Final = (
    "The seconds since 1970: now, or at the local time in a table with `year`, `month`, `day` "
    "and perhaps `hour` (12), `min`, `sec` and `isdst`."
)


@declare("os.time(date?)", _TIME, Purity.VOLATILE, until=LUA52)
@declare("os.time(date?)", f"{_TIME} It brings the fields into range.", Purity.MUTATES, since=LUA53)
def _time(vm: Machine, args: Values) -> Values:
    if check.optional(args, 1) is None:
        return [vm.integer(int(vm.sandbox.now()))]
    table = check.table(vm, args, 1)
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
    is_wide = vm.version == LUAJIT and vm.to_number(value) is not None
    integer = check.long(vm, [value], 1) if is_wide else to_integer(vm, value)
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
    template = check.string(vm, args, 1, b"%c")
    template = template.partition(b"\0")[0] if vm.version < LUA53 else template
    is_now = check.optional(args, 2) is None
    seconds = int(vm.sandbox.now()) if is_now else check.long(vm, args, 2)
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
        raise check.bad_argument(vm, 1, str(error)) from None

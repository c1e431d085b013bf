"""Dates and times. A time is a number of seconds since 1970."""

import calendar
import math
import time
from collections.abc import Sequence

from exprlang.languages.luaxp.runtime.library.builtin import Arguments, Library, call_lua
from exprlang.languages.luaxp.runtime.library.time_strings import read_time
from exprlang.languages.luaxp.runtime.values import Table
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import TIME_ZONE, Sandbox

LIBRARY = Library()

TIME_READERS = {"time": 1, "dateadd": 1, "datediff": 2}  # with how many times they start with
_OUT_OF_RANGE = "this date is out of range, and what that gives depends on the system"


def _local_parts(seconds: float, sandbox: Sandbox) -> list[int]:
    sandbox.note(TIME_ZONE)
    try:
        return list(time.localtime(math.trunc(seconds))[:6])
    except (OverflowError, OSError, ValueError):
        raise Unknown(_OUT_OF_RANGE) from None


def _seconds_at(parts: Sequence[int | None], sandbox: Sandbox, zone: int | None = None) -> float:
    """Missing parts are the present's, and those out of range carry over."""
    present = _local_parts(sandbox.now(), sandbox) if None in parts else [0] * 6
    year, month, day, hour, minute, second = (
        now if part is None else part for part, now in zip(parts, present, strict=True)
    )
    try:
        if zone is None:
            sandbox.note(TIME_ZONE)
            return time.mktime((year, month, day, hour, minute, second, 0, 1, -1))
        years, month = divmod(month - 1, 12)
        return float(calendar.timegm((year + years, month + 1, day, hour, minute, second)) - zone)
    except (OverflowError, ValueError):
        raise Unknown(_OUT_OF_RANGE) from None


def _time_of(arguments: Arguments, index: int) -> float:
    value = arguments.values[index] if arguments.has(index) else None
    if value is None or value == b"now":
        return float(math.floor(arguments.sandbox.now()))
    if type(value) is float:
        return value
    read = read_time(value.decode("latin-1")) if type(value) is bytes else None
    if read is None:
        raise arguments.bad_argument(index, 'a time such as "2024-03-09 18:30"')
    return _seconds_at(read[:6], arguments.sandbox, read.zone) + read.shift


LIBRARY.add(
    "time(t?)",
    'The seconds since 1970: now, or at a time such as `"2024-03-09 18:30"`.',
    lambda arguments: _time_of(arguments, 0),
    float,
)
LIBRARY.add(
    "datediff(a, b?)",
    "The seconds from the time `b`, by default now, to the time `a`.",
    lambda arguments: _time_of(arguments, 0) - _time_of(arguments, 1),
    float,
)


@LIBRARY.define(
    "date(year?, month?, day?, hour?, minute?, second?)",
    "A local time from its parts. Missing or null ones are the present's.",
    float,
)
def _date(arguments: Arguments) -> float:
    given = {index for index, value in enumerate(arguments.values) if value is not None}
    parts = [arguments.integer(index) if index in given else None for index in range(6)]
    return _seconds_at(parts, arguments.sandbox)


@LIBRARY.define(
    "dateadd(t, seconds, minutes?, hours?, days?, months?, years?)",
    "A later time. Days are 24 hours long; months and years follow the calendar.",
    float,
)
def _dateadd(arguments: Arguments) -> float:
    seconds = _time_of(arguments, 0)
    for index, unit in enumerate((1, 60, 3_600, 86_400), start=1):
        seconds += arguments.number(index) * unit
    months, years = arguments.number(5), arguments.number(6)
    if not months and not years:
        return seconds
    if not (months.is_integer() and years.is_integer()):
        raise Unknown("`dateadd` is not defined for a fraction of a month or a year")
    year, month, *rest = _local_parts(seconds, arguments.sandbox)
    return _seconds_at([year + int(years), month + int(months), *rest], arguments.sandbox)


def _formatted(arguments: Arguments, template: bytes, index: int) -> Raw:
    moment = [arguments.number(index)] if arguments.has(index) else []
    result = call_lua(arguments, "os.date", template, *moment)
    if result is None:
        raise Unknown(_OUT_OF_RANGE)
    return result


@LIBRARY.define(
    "strftime(format, t?)",
    "A time, by default now, written by a format such as `%Y-%m-%d`. A leading `!` means UTC.",
)
def _strftime(arguments: Arguments) -> Raw:
    return _formatted(arguments, arguments.string(0), 1)


@LIBRARY.define(
    "timepart(t?, utc?)",
    "A table of a time's `year`, `month`, `day`, `hour`, `min`, `sec`, `wday`, `yday` and `isdst`.",
    Table,
)
def _timepart(arguments: Arguments) -> Raw:
    is_universal = arguments.has(1) and arguments.values[1] is not False
    return _formatted(arguments, b"!*t" if is_universal else b"*t", 0)

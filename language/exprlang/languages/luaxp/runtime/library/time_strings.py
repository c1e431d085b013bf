"""Reads a time string: an optional date, an optional time of day and an optional shift."""

import re
from typing import NamedTuple

from exprlang.runtime.interruption import Unknown

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    spelling: number
    for number, name in enumerate(_MONTHS.split(), 1)
    for spelling in (name, name[:3])
}
_MONTH = "|".join(_MONTH_NUMBERS)
_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}"
_TEMPLATE = r"""
    (?: (?P<first>{part}|{month}) (?P<joint>[/-]) (?P<second>{part}|{month})
        (?: {joint} (?P<third>{part}) )? (?!\d)
      | (?P<packed>\d{{8}})
      | (?: {weekday} \s+ )? (?P<month>{month}) \s+ (?P<day>{field}) (?!\d)
        (?: \s+ (?P<clock>{clock}) (?= \s+ {year} ) )? (?: \s+ (?P<year>{year}) )?
    )?
    (?: \s* T? (?P<time> (?P<digits> {compact} | {field}:{field} (?::{field})? ) (?: \.\d+ )?
                         (?: \s* (?P<half>[ap]) m? )? )
        (?P<zone> Z | [+-] {zone} )?
    )?
    (?: (?:\s+|\A) (?P<shift> [+-] {part} (?: :{part} ){{0,3}} ) )?
"""


def _pattern(**pieces: str) -> re.Pattern[str]:
    pattern = _TEMPLATE.format(month=_MONTH, weekday=_WEEKDAY, **pieces)
    return re.compile(pattern, re.VERBOSE | re.IGNORECASE | re.ASCII)


_TIME_STRING = _pattern(
    part=r"\d{1,9}",
    joint="(?P=joint)",
    field=r"\d\d?",
    clock=r"\d\d?:\d\d?:\d\d?",
    year=r"\d{4}",
    compact=r"\d{4} (?:\d\d)?",
    zone=r"\d\d (?: :?\d\d )?",
)
# The runtime is lax about digits and joints, so it may read these too, in a way that is not known.
_LOOK_ALIKE = _pattern(
    part=r"\d++",
    joint="[/-]",
    field=r"\d++",
    clock=r"\d++ (?: :\d++ ){1,2}",
    year=r"\d++",
    compact=r"\d{4,}+ (?: :\d++ )?",
    zone=r"\d++ (?: :\d++ )?",
)
_NOT_KNOWN = "how LuaXP reads a time of this form is not known"
_SECONDS = (1, 60, 3_600, 86_400)
_LONGEST = 200


class TimeString(NamedTuple):
    year: int | None  # None: the present one
    month: int | None
    day: int | None
    hour: int
    minute: int
    second: int
    zone: int | None  # seconds east of UTC; None: local time
    shift: int  # seconds


def match_time(text: str) -> re.Match[str] | None:
    """Its group `time` is the time of day, and in that `digits` and `half`, which is `a` or `p`."""
    return _TIME_STRING.fullmatch(text) if len(text) <= _LONGEST else None


def read_time(text: str) -> TimeString | None:
    """None if the runtime rejects it. Raises Unknown."""
    text = text.strip()
    parts = match_time(text)
    if parts is None and (len(text) > _LONGEST or _LOOK_ALIKE.fullmatch(text)):
        raise Unknown(_NOT_KNOWN)
    if parts is None or (date := _date(parts)) is None:
        return None
    if parts["clock"] and parts["digits"]:
        raise Unknown(_NOT_KNOWN)
    hour, minute, second = _clock(parts["digits"] or parts["clock"] or "0:00")
    hour += 12 if parts["half"] in ("p", "P") else 0
    return TimeString(*date, hour, minute, second, _zone(parts["zone"]), _shift(parts["shift"]))


def _date(parts: re.Match[str]) -> tuple[int | None, int | None, int | None] | None:
    if packed := parts["packed"]:
        return int(packed[:4]), int(packed[4:6]), int(packed[6:])
    if parts["month"]:
        return _year(parts["year"]), _month(parts["month"]), int(parts["day"])
    first, second, third = parts["first"], parts["second"], parts["third"]
    if first is None:
        return None, None, None
    if first.isalpha():
        return None if second.isalpha() else (_year(third), _month(first), int(second))
    if int(first) > 31:
        if third is None:
            raise Unknown("a date of a year and a month has no defined day")
        return _year(first), _month(second), int(third)
    if int(first) > 12 or second.isalpha():
        return _year(third), _month(second), int(first)
    return _year(third), int(first), int(second)


def _year(digits: str | None) -> int | None:
    return None if digits is None else int(digits) + (2000 if int(digits) < 100 else 0)


def _month(part: str) -> int:
    return _MONTH_NUMBERS.get(part.lower()) or int(part)


def _clock(digits: str) -> list[int]:
    fields = digits.split(":") if ":" in digits else re.findall("..", digits)
    return [*map(int, fields), 0][:3]


def _zone(zone: str | None) -> int | None:
    if zone is None:
        return None
    hours, minutes = int(zone[1:3] or 0), int(zone[3:].lstrip(":") or 0)
    return (hours * 3_600 + minutes * 60) * (-1 if zone[0] == "-" else 1)


def _shift(shift: str | None) -> int:
    if shift is None:
        return 0
    fields = reversed(shift[1:].split(":"))
    seconds = sum(int(field) * unit for field, unit in zip(fields, _SECONDS, strict=False))
    return -seconds if shift[0] == "-" else seconds

"""C's `strftime` in the C locale, the same on every system."""

import re
from collections.abc import Callable
from time import struct_time
from typing import Final

from exprlang.languages.lua.syntax.strings import to_bytes, to_text
from exprlang.languages.lua.syntax.version import LUA51, Version
from exprlang.runtime.budget import Budget
from exprlang.runtime.interruption import Unknown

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
_FIELDS: Final[dict[str, Callable[[struct_time], str]]] = {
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


class DateFormatError(Exception):
    """Its text is Lua's complaint about the argument."""


def strftime(template: bytes, moment: struct_time, version: Version, budget: Budget) -> bytes:
    def convert(match: re.Match[str]) -> str:
        budget.step()
        letter = match[1]
        if letter in _SHORTHANDS:
            return _CONVERSION.sub(convert, _SHORTHANDS[letter])
        if letter in _FIELDS:
            return _FIELDS[letter](moment)
        if version == LUA51:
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

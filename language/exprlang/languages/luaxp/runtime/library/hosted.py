"""What a host's function can name as its `implementation`.

Hosts document these only in outline. So where the outline leaves the result open, it has a caveat
or is unknown, and none of them ever fails.
"""

import json
import math
import re
from collections.abc import Mapping
from itertools import accumulate
from typing import Final, NamedTuple, NoReturn

from exprlang.languages.luaxp.runtime.conversions import lua_tostring
from exprlang.languages.luaxp.runtime.display import phrase
from exprlang.languages.luaxp.runtime.library.builtin import Arguments, Function
from exprlang.languages.luaxp.runtime.values import ABSENT, ORDER, Table, from_json
from exprlang.runtime.host import Host
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Caveat

JSON_SPELLING: Final = Caveat("the host may space its JSON, escape or round in another way")
JSON_NULL: Final = Caveat("the host may keep a JSON null, which is left out here")
URL_SPELLING: Final = Caveat("the host may escape other characters, or take `+` for a space")

_MAX_DEPTH = 200
_PLAIN_JSON = re.compile(rb'true|false|-?[0-9]+|"[\w ]*"')
_JSON_STRING = re.compile(rb'"[^"\\]*(?:\\.[^"\\]*)*"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_RESERVED = re.compile(rb"[^\w.~-]")
_ESCAPE = re.compile(rb"%([0-9A-Fa-f]{2})?")


class Implementation(NamedTuple):
    run: Function | None = None  # None: only a sample gives it a result
    changes_argument: bool = False  # it may change the table that is its first
    gives_string: bool = False  # or null, but never a number


def implementation_of(name: str, host: Host) -> Implementation:
    """That of the host's function of this name; an empty one if there is none."""
    function = host.functions.get(name)
    return IMPLEMENTATIONS.get(function.implementation if function else "", _NONE)


def _undocumented(arguments: Arguments, case: str) -> Unknown:
    return Unknown(f"the host does not say what `{arguments.function:.80}` makes of {case}")


def _only_argument(arguments: Arguments, *types: type) -> Raw:
    if len(arguments.values) != 1:
        raise _undocumented(arguments, f"{len(arguments.values):,} arguments")
    if not isinstance(value := arguments.values[0], types):
        raise _undocumented(arguments, phrase(value))
    return value


def _stringify(arguments: Arguments) -> bytes:
    text = _json(_only_argument(arguments, bool, float, bytes, Table), arguments, 0)
    if not _PLAIN_JSON.fullmatch(text):
        arguments.sandbox.note(JSON_SPELLING)
    return text


def _json(value: Raw, arguments: Arguments, depth: int) -> bytes:
    sandbox = arguments.sandbox
    sandbox.budget.step()
    if value is None or (type(value) is float and not math.isfinite(value)):
        raise _undocumented(arguments, phrase(value))
    if type(value) is bytes:
        sandbox.budget.allocate(6 * len(value))
        return json.dumps(value.decode("latin-1"), ensure_ascii=False).encode("latin-1")
    if not isinstance(value, Table):
        text = lua_tostring(value, sandbox)
        if type(value) is float and float(text) != value:
            sandbox.note(JSON_SPELLING)
        return text
    if depth == _MAX_DEPTH:
        raise _undocumented(arguments, "a table that holds itself, or is nested so deeply")
    if not value.open_whole(sandbox).size:
        raise _undocumented(arguments, "an empty table")
    sandbox.note(*value.caveats_of_values)
    parts = []
    for key, inner in value.items():
        if not value.is_list and type(key) is not bytes:
            raise _undocumented(arguments, "a table with gaps, or with keys of both kinds")
        label = b"" if value.is_list else _json(key, arguments, depth) + b":"
        parts.append(label + _json(inner, arguments, depth + 1))
    if len(value.hash) > 1:
        sandbox.note(ORDER)
    sandbox.budget.allocate(sum(map(len, parts)) + len(parts))
    return (b"[%b]" if value.is_list else b"{%b}") % b",".join(parts)


def _unstringify(arguments: Arguments) -> Raw:
    text, sandbox = _only_argument(arguments, bytes), arguments.sandbox
    sandbox.budget.allocate(50 * len(text))

    def refuse(_: object = None) -> NoReturn:
        raise _undocumented(arguments, "text that is not strict JSON")

    bare = _JSON_STRING.sub(b"", text)
    # Python's decoder recurses in C, where too much depth would end the process.
    steps = (1 if bracket in b"[{" else -1 for bracket in bare.translate(None, _NOT_BRACKETS))
    if any(depth > _MAX_DEPTH for depth in accumulate(steps)):
        raise _undocumented(arguments, "JSON that is nested so deeply")
    try:
        sample = json.loads(text.decode(), parse_int=float, parse_constant=refuse)
        json.dumps(sample, ensure_ascii=False).encode()  # an escape may be half of a character
    except ValueError:
        refuse()
    if b"null" in bare:
        sandbox.note(JSON_NULL)
    value = from_json(sample, sandbox.budget)
    return None if value is ABSENT else value


def _urlencode(arguments: Arguments) -> bytes:
    text = lua_tostring(_only_argument(arguments, bytes, float), arguments.sandbox)
    arguments.sandbox.budget.allocate(50 * len(text))
    if text and not text.isalnum():
        arguments.sandbox.note(URL_SPELLING)
    return _RESERVED.sub(lambda found: b"%%%02X" % ord(found[0]), text)


def _urldecode(arguments: Arguments) -> bytes:
    def decode(escape: re.Match[bytes]) -> bytes:
        arguments.sandbox.budget.step()
        if not escape[1]:
            raise _undocumented(arguments, "a `%` without two hexadecimal digits")
        return bytes([int(escape[1], 16)])

    text = _only_argument(arguments, bytes)
    arguments.sandbox.budget.allocate(len(text))
    if b"+" in text:
        arguments.sandbox.note(URL_SPELLING)
    return _ESCAPE.sub(decode, text)


def _arraypush(arguments: Arguments) -> Table:
    if len(arguments.values) != 3:
        raise _undocumented(arguments, f"{len(arguments.values):,} arguments")
    array, value, longest = arguments.values
    if not (array is None or (isinstance(array, Table) and array.is_list)):
        raise _undocumented(arguments, f"{phrase(array)} that is no array")
    if value is None:
        raise _undocumented(arguments, "a null value")
    if type(longest) is not float or not longest.is_integer() or longest < 1:
        raise _undocumented(arguments, f"{phrase(longest)} as its `max`")
    elements = [*([] if array is None else arguments.array(0)), value]
    return arguments.new_array(elements[-int(min(longest, len(elements))) :])


_NONE = Implementation()
IMPLEMENTATIONS: Final[Mapping[str, Implementation]] = {
    "stringify": Implementation(_stringify),
    "unstringify": Implementation(_unstringify),
    "urlencode": Implementation(_urlencode),
    "urldecode": Implementation(_urldecode),
    "arraypush": Implementation(_arraypush, changes_argument=True),
    "changes-array": Implementation(changes_argument=True),
    "device-state": Implementation(gives_string=True),
}

"""What a file's own text says of the Lua that it is for: a `#!` line, or a NetScaler header."""

import re

from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.typed_headers import TYPES
from exprlang.languages.lua.syntax.version import LUAJIT, Version
from exprlang.syntax.lexer import Lexicon

_SHEBANG = re.compile(r"\ufeff?#!([^\r\n]{0,200})")
# These two are compiled when they are needed, which is seldom.
_PROGRAM = r"(?:^|[\s/\\])(?:lua-?5\.?(?P<minor>\d)(?:\.\d+)?|luajit[-.\w]*|resty)(?!\S)"
# With a type in it, so that it is no plain Lua, and with one of NetScaler's.
_HEADER = (
    r"function\s+(?=[\w\s:(),.]{0,200}?\bNS[A-Z]{3})\w+\s*:\s*\w+\s*\([\w\s,.]{0,200}\)?\s*:(?!:)"
)
_NETSCALER_TYPE = re.compile("|".join(TYPES))


def shebang_version(text: str) -> Version | None:
    line = _SHEBANG.match(text)
    program = re.search(_PROGRAM, line[1].removesuffix(".exe")) if line else None
    if program is None or not program["minor"]:
        return LUAJIT if program else None
    return next((each for each in Version if each.number == f"5.{program['minor']}"), None)


def has_typed_header(text: str, lexicon: Lexicon) -> bool:
    """Outside comments and strings."""
    headers = re.finditer(_HEADER, text) if _NETSCALER_TYPE.search(text) else ()
    starts = {header.start() for header in headers}
    offset, last = 0, max(starts, default=-1)
    for token in lexicon.scan(text, 0) if starts else ():
        if offset + token.lead in starts:
            return True
        offset += token.width
        if offset > last or token.kind == k.END_OF_FILE:
            break
    return False

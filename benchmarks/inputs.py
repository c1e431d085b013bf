"""The texts that are timed. Each ends in a failure, whose report shows that all checks are done."""

import random
import re
from functools import reduce
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

from lupa import lua54

CORPUS = Path("/usr/share/lua/5.1")
_SPOT_OR_PROSE = re.compile(
    r"(?P<spot>\blocal \w+ = |\bv[1-9]\d* = \(?)|(?:--)?\[(?P<level>=*)\[(?s:.*?)\](?P=level)\]"
    r"""|--.*|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'"""
)


class Input(NamedTuple):
    text: str
    suffix: str
    last_code: str  # of the diagnostic at its end

    def spots(self, count):
        """Offsets at which an expression starts, but for the failure's."""
        found = [match.end() for match in _SPOT_OR_PROSE.finditer(self.text) if match["spot"]]
        return random.Random(1).choices(found[:-1] if self.suffix == ".lua" else found, k=count)


def real_lua(lines):
    """Whole files of any size, each as the body of a function. It may be a tenth longer."""
    is_valid = lua54.LuaRuntime(encoding=None).eval("function(text) return load(text) ~= nil end")
    paths = sorted(path for path in CORPUS.rglob("*.lua") if path.is_file())
    texts = [
        text.decode(errors="replace") for text in map(Path.read_bytes, paths) if is_valid(text)
    ]
    if not texts:
        raise SystemExit(f"No Lua in {CORPUS}: install Debian's lua-penlight and luarocks")
    random.Random(1).shuffle(texts)
    parts, total, supply = [], 0, cycle(texts)
    while total < lines:
        part = f"function part{len(parts)}(...)\n{next(supply)}\nend\n"
        if total + part.count("\n") <= 1.1 * lines:
            parts.append(part)
            total += part.count("\n")
    return _program("".join(parts))


def one_function(lines):
    return _program("function whole()\n" + _lines("  v{0} = f({0} * 2, v{1})\n", lines) + "end\n")


def one_table(lines):
    return _program("t = {\n" + _lines("  v{0} = {{ {0} * 2, 'name' }},\n", lines) + "}\n")


def entries(suffix, count):
    """Each needs the one before, so that only a run gives their values."""
    pattern = {
        ".luaexpr": "v{0} = v{1} % 97 + math.max({0}, 50) * 2\n",
        ".luaxp": "v{0} = (v{1} % 97 + max({0}, 50) * 2)\n",
        ".le": "v{0} = v{1} % 97 + IF({0} > 50, {0}, 50) * 2;\n",
    }[suffix]
    return _sheet(suffix, _lines(pattern, count))


def entry_value(number, factor):
    """Of one of the `entries`, with another factor than 2."""
    before = reduce(lambda value, each: value % 97 + max(each, 50) * 2, range(1, number), 1)
    return before % 97 + max(number, 50) * factor


def chain(suffix, terms):
    return _sheet(suffix, "v1 = v0" + " + v0" * terms + (";\n" if suffix == ".le" else "\n"))


def one_line(suffix, characters):
    opener, closer = ("[", "];") if suffix == ".le" else "{}"
    return _sheet(
        suffix, f"v1 = {opener}" + '"some text", 123456, ' * (characters // 21) + f"0{closer}\n"
    )


def _lines(pattern, count):
    return "".join(pattern.format(number + 1, number) for number in range(count))


def _program(text):
    return Input(text + "local last = 1 // 0\n", ".lua", "always-fails")


def _sheet(suffix, text):
    end = ";" * (suffix == ".le")
    return Input(f'v0 = 1{end}\n{text}v0 = "a" * v0\n', suffix, "runtime-error")

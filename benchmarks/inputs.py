"""The texts that are timed. Each ends in a failure, whose report shows that all checks are done."""

import random
import re
from pathlib import Path
from typing import NamedTuple

from lupa import lua54

CORPUS = Path("/usr/share/lua/5.1")
_SPOT_OR_PROSE = re.compile(
    r"(?P<spot>\blocal \w+ = |\bv\d+ = )|(?:--)?\[(?P<level>=*)\[(?s:.*?)\](?P=level)\]"
    r"""|--.*|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'"""
)


class Input(NamedTuple):
    text: str
    suffix: str
    last_code: str  # of the diagnostic at its end

    def spots(self, count):
        """Offsets at which an expression starts."""
        found = [match.end() for match in _SPOT_OR_PROSE.finditer(self.text) if match["spot"]]
        return random.Random(1).choices(found[:-1], k=count)


def real_lua(lines):
    """Real files, each as the body of a function."""
    is_valid = lua54.LuaRuntime(encoding=None).eval("function(text) return load(text) ~= nil end")
    paths = sorted(path for path in CORPUS.rglob("*.lua") if path.is_file())
    texts = [
        text.decode() for path in paths if len(text := path.read_bytes()) < 8_000 and is_valid(text)
    ]
    if not texts:
        raise SystemExit(f"No Lua in {CORPUS}: install Debian's lua-penlight and luarocks")
    random.Random(1).shuffle(texts)
    parts, total = [], 0
    while total < lines:
        parts.append(f"function part{len(parts)}(...)\n{texts[len(parts) % len(texts)]}\nend\n")
        total += parts[-1].count("\n")
    return _program("".join(parts))


def one_function(lines):
    return _program("function whole()\n" + _lines("  v{0} = f({0} * 2, v{1})\n", lines) + "end\n")


def one_table(lines):
    return _program("t = {\n" + _lines("  v{0} = {{ {0} * 2, 'name' }},\n", lines) + "}\n")


def entries(suffix, count):
    pattern = {
        ".luaexpr": "v{0} = math.max(v{1} % 97, {0}) * 2 + 1\n",
        ".luaxp": "v{0} = (max(v{1} % 97, {0}) * 2 + 1)\n",
        ".le": "v{0} = IF(v{1} % 97 > {0}, 1, {0}) * 2 + 1;\n",
    }[suffix]
    return _sheet(suffix, _lines(pattern, count))


def chain(suffix, terms):
    return _sheet(suffix, "v1 = 1" + " + v0" * terms + (";\n" if suffix == ".le" else "\n"))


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

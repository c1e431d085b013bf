import pytest

from exprlang.ide.signature_help import signature_help
from exprlang.runtime.host import Host, HostFunction
from exprlang.runtime.signature import Signature
from tests.support import mark, snippet

HOST = Host(None, {"getstate": HostFunction(Signature("getstate", ("device", "variable")))})


def help_at(marked, file=".lua"):
    return signature_help(*snippet(marked, file, host=HOST)[:2])


@pytest.mark.parametrize(
    ("file", "marked", "expected"),
    [
        (".lua", "string.rep(‸)", "string.rep(«s», n, sep?)"),
        (".lua", "string.rep('a,b', ‸)", "string.rep(s, «n», sep?)"),
        (".lua", "string.rep({1, 2‸}, 3)", "string.rep(«s», n, sep?)"),
        (".lua", "string.rep(f(1, 2)‸, 3)", "string.rep(«s», n, sep?)"),
        (".lua", "string.rep(1, 2, 3, ‸4)", "string.rep(s, n, sep?)"),
        (".lua", "s:rep(‸", "string:rep(«n», sep?)"),
        (".lua", "print(1, 2, ‸", "print(«...»)"),
        (".lua", "local rep = string.rep\nrep(1, ‸\nlocal y = 2", "string.rep(s, «n», sep?)"),
        (".lua", "string.rep(a, ‸\ny = 2", "string.rep(s, «n», sep?)"),
        (".lua", "string.rep(‸\ny = 2", "string.rep(«s», n, sep?)"),
        (".lua", "if x then\n  string.rep(a, ‸\nend", "string.rep(s, «n», sep?)"),
        (".lua", "if getstate(a, ‸ then\n  f()\nend", "getstate(device, «variable»)"),
        (".lua", "local function f(a, b) end\nf(1, ‸)", "f(a, «b»)"),
        (".lua", "local f = function(a, ...) end\nf(1, 2, ‸)", "f(a, «...»)"),
        (".lua", "f(‸)\nfunction f(a) end", "f(«a»)"),
        (".lua", "local M = {}\nfunction M.f(a) end\nM.f(‸)", "M.f(«a»)"),
        (".lua", "local M = {f = function(a) end}\nM.f{‸}", "M.f(«a»)"),
        (".lua", "local M = {}\nfunction M:m(a) end\nM:m(‸)", "M:m(«a»)"),
        (".lua", "local M = {}\nfunction M:m(a) end\nM.m(‸)", "M.m(«self», a)"),
        (".lua", "function M:find(a) self:find(‸) end", "M:find(«a»)"),
        (".lua", "print‸(1)", None),
        (".lua", "print(1)‸", None),
        (".lua", "pcall(function() ‸ end)", None),
        (".lua", "print(unknown(‸))", None),
        (".lua", "local string = {}\nstring.rep(‸)", None),
        (".luaexpr", "function sq(n) return n * n end\nsq(‸", "sq(«n»)"),
        (".luaxp", "getstate(1, ‸", "getstate(device, «variable»)"),
        (".luaxp", "iterate(list(1), 'getstate(_, ‸)')", "getstate(device, «variable»)"),
        (".luaxp", "getstate(1, 2) ‸", None),
        (".le", "getstate([1, 2], ‸", "getstate(device, «variable»)"),
        (".le", "x = getstate(‸;\ny = 2", "getstate(«device», variable)"),
    ],
)
def test_signature(file, marked, expected):
    found = help_at(marked, file)
    active = [] if found is None or found.active is None else [found.parameters[found.active]]
    assert (found and mark(found.label, active)) == expected


@pytest.mark.parametrize(
    ("file", "marked", "name"),
    [
        (".luaxp", "sub('abc', ‸", "sub"),
        (".le", "IF(1, ‸", "IF"),
        (".le", 'f = FUNCTION("??", 1);\nf(1, ‸', "f"),
    ],
)
def test_the_second_argument(file, marked, name):
    found = help_at(marked, file)
    assert (found.label.partition("(")[0], found.active) == (name, 1)


@pytest.mark.parametrize(
    ("above", "summary"),
    [
        ("--- Doubles\n-- a *number*.\n", "Doubles  \na \\*number\\*."),
        ("-- Far away.\n\n", ""),
        ("x = 1 -- About x.\n", ""),
        ("--[[ One ]]\n--[[\n  Two\n]]\n", "Two"),
    ],
)
def test_the_comment_above_a_function_describes_it(above, summary):
    assert help_at(f"{above}function f(n) end\nf(‸)").documentation.markdown == summary

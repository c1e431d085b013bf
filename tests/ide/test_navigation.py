import pytest

from exprlang.ide.definition import definition
from exprlang.ide.references import highlights, references
from tests.support import CONTEXT, mark, snippet


@pytest.mark.parametrize(
    ("file", "marked"),
    [
        (".lua", "local «x» = 1\nlocal x = ‸x"),
        (".lua", "local x = 1\nreturn function(«x») return x‸ end"),
        (".lua", "print(‸total)\n«total» = 1\ntotal = 2"),
        (".lua", "local M = {}\nfunction M.«f»() end\nM.‸f()"),
        (".lua", "local t = {a = {«b» = 1}}\nreturn t.a.‸b"),
        (".lua", "function T:new() self.«size» = 1 end\nfunction T:get() return self.‸size end"),
        (".lua", "do goto ‸done end ::«done»::"),
        (".lua", "local «x» = (1 +\nlocal y = f(‸x"),
        (".lua", "return ‸print"),
        (".lua", "return 1 ‸+ 2"),
        (".luaexpr", "local «a» = 1\n‸a + 1"),
        (".luaxp", "«a» = 1\niterate(list(1), '_ + ‸a')"),
        (".le", '«n» = 1;\nf = FUNCTION("", ‸n)'),
    ],
)
def test_definition(file, marked):
    analysis, offset, _ = snippet(marked, file)
    found = definition(analysis, offset)
    assert mark(analysis.text, [span for _, span in found.locations]) == marked.replace("‸", "")


@pytest.mark.parametrize(
    ("file", "marked", "path"),
    [
        (".lua", "return ‸limit", ("limit",)),
        (".lua", "local w = response.wind\nreturn w.‸speed", ("response", "wind", "speed")),
        (".luaexpr", "response.rooms[2].‸watts", ("response", "rooms", 1, "watts")),
        (".luaxp", "response.rooms[2].‸watts", ("response", "rooms", 1, "watts")),
        (".le", "response.rooms[1].‸watts", ("response", "rooms", 1, "watts")),
    ],
)
def test_definition_in_the_context(file, marked, path):
    assert definition(*snippet(marked, file, context=CONTEXT)[:2]).host_path == path


@pytest.mark.parametrize(
    ("file", "marked"),
    [
        (".lua", "local «‸x» = x\n«x» = t.x + «x» -- x\nreturn function(x) return x, 'x' end"),
        (".lua", "local function «f»() return «‸f»() end\n«f»()"),
        (".lua", "repeat local «x» = 1 until «‸x»\nprint(x)"),
        (".lua", "for «i» = i, 2 do print(«‸i») end"),
        (".lua", "«g» = 1\nprint(«‸g», _G.«g»)\nlocal g = «g»\nreturn g"),
        (".lua", "local t = {«k» = 1}\nlocal u = {k = 2}\nt.«k» = u.k\nreturn t.«‸k»"),
        (".lua", "return string.«‸upper»(s), s:«upper»(), upper"),
        (".lua", "do goto «‸a» ::«a»:: end do goto a ::a:: end"),
        (".lua", "local «‸x» = 1\nif «x» != 2 then f(«x»,, «x»"),
        (".luaexpr", "local «a» = 1\n«‸a» + 1\nlocal a = «a»\na"),
        (".luaxp", "«‸a» = 1\nt.a + iterate(list(«a»), '_ + «a»')"),
        (".le", "«‸a» = 1;\n«a» += {a: «a»}.a"),
    ],
)
def test_references(file, marked):
    analysis, offset, _ = snippet(marked, file)
    assert mark(
        analysis.text, [span for _, span in references(analysis, offset)]
    ) == marked.replace("‸", "")


@pytest.mark.parametrize("file", [".lua", ".luaxp", ".le"])
def test_writes_and_the_declaration_are_told_apart(file):
    analysis, offset, _ = snippet("‸a = 1;\na = a".replace(";", ";" * (file == ".le")), file)
    assert [found.is_write for found in highlights(analysis, offset)] == [True, True, False]
    assert references(analysis, offset, with_declaration=False) == references(analysis, offset)[1:]

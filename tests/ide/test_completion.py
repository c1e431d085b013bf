import pytest
from hypothesis import given
from hypothesis import strategies as st

from exprlang.ide.completion import MOST_ITEMS, CompletionKind, complete
from exprlang.runtime.host import Host, HostFunction
from exprlang.runtime.signature import Signature
from exprlang.syntax.text import TextEdit
from tests.counting import seen, sees_at_least
from tests.support import CONTEXT, snippet

FILES = [".lua", ".luaexpr", ".luaxp", ".le"]
GETSTATE = HostFunction(Signature("getstate", ("device", "variable?"), "Reads *a* state."))
HOST = Host(CONTEXT, {"getstate": GETSTATE})


def items(marked, file=".lua", **options):
    analysis, offset, _ = snippet(marked, file, **{"host": HOST, **options})
    return {item.label: item for item in complete(analysis, offset).items}


def check(file, marked, expected, **options):
    """`expected` lists labels. Those after `!` must be absent. `=` says there are no others."""
    labels = set(items(marked, file, **options))
    wanted, _, unwanted = expected.removeprefix("=").partition("!")
    assert labels >= set(wanted.split())
    assert not labels & set(unwanted.split())
    assert not expected.startswith("=") or labels == set(wanted.split())


def accepted(file, marked, label, **options):
    item = items(marked, file, **options)[label]
    return TextEdit(item.span, item.snippet or item.text).apply(marked.replace("‸", ""))


@pytest.mark.parametrize(
    ("file", "marked", "expected"),
    [
        (".lua", "‸", "print math limit getstate ! floor x__"),
        (".lua", "do local gone = 1 end\nlocal width = 1\nreturn 1 + ‸", "width tostring ! gone"),
        (".lua", "local early = ‸\nlocal late = 1", "print ! early late"),
        (".lua", "local function f(a, b)\n  return ‸\nend", "f a b"),
        (".lua", "for key, value in pairs(t) do\n  ‸\nend", "key value"),
        (".lua", "repeat local done = f() until ‸", "done"),
        (".lua", "function T:m()\n  ‸\nend", "self"),
        (".lua", "print(‸)\nfunction later() count = 1 end", "later count"),
        (".lua", "‸.k = 1", "print ! x__"),
        (".lua", "tot‸ = 1", "tostring ! tot"),
        (".lua", "local index = 1\nreturn in‸", "index"),
        (".lua", "local function f(width)\n  if g(1, ‸\nend\nlocal late = 1", "width ! late"),
        (".lua", "local width = 1\nif width then\n  wi‸\n  local x = = 2\n", "width"),
        (".lua", "::top:: do goto ‸ end ::bottom::", "= top bottom"),
        (".luaexpr", "local a = 1\nb = 2\n‸", "a b print limit"),
        (".luaxp", "rate = 2\n1 + ‸", "rate strftime iterate limit getstate ! PRINT"),
        (".luaexpr", "function f(width)\n  if g(‸", "width f"),
        (".luaxp", "iterate(scores, abs(‸", "_ limit"),
        (".luaxp", "iterate(scores, ‸)", "_ limit"),
        (".luaxp", "iterate(scores, 'abs(‸)')", "_ limit abs"),
        (".le", "rate = 2;\n1 + ‸", "rate LEN limit getstate ! strftime"),
        (".le", 'f = FUNCTION("?", ‸)', "ARG GLOBAL"),
    ],
)
def test_names(file, marked, expected):
    check(file, marked, expected)


@pytest.mark.parametrize(
    ("file", "marked", "expected"),
    [
        (".lua", "return math.‸", "floor tointeger pi ! print nil"),
        (".lua", "local m = math\nm.fl‸", "floor"),
        (".lua", "local math = {mine = 1}\nreturn math.‸", "= mine"),
        (".lua", "function string.trim(s) end\nreturn ('x'):‸", "trim rep ! char dump"),
        (".lua", "return function(s) return s:‸ end", "upper ! s"),
        (".lua", "local n = 5\nn:‸", "="),
        (".lua", "local t = {a = 1, ['b'] = 2}\nt.c = 3\nfunction t.d() end\nt.‸", "= a b c d"),
        (".lua", "local t = {inner = {x = 1}}\nt.inner.y = 2\nprint(t.inner.‸)", "= x y"),
        (".lua", "local t = {a = 1}\nt.‸ = 2", "= a"),
        (".lua", "local t = {a = 1}\nlocal function f(t) t.b = 1 end\nreturn t.‸", "= a"),
        (
            ".lua",
            "T = {n = 1}\nfunction T:a() self.size = 1 end\nfunction T:b() self.‸ end",
            "size",
        ),
        (".lua", "local T = {n = 1}\nfunction T:move() end\nlocal p = T.new()\np:‸", "= move"),
        (".lua", "local T = {n = 1}\nlocal p = setmetatable({x = 1}, T)\nreturn p.‸", "= x n"),
        (".lua", "return response.rooms[1].‸", "= id name watts"),
        (".lua", "local a = a\nlocal b = b.c\nx = x\nreturn x.‸", "="),
        (".luaexpr", "t = {}\nfor _, k in ipairs(words) do t[k] = 1 end\nt.‸", "= tea rye oat"),
        (".luaexpr", "for _, room in ipairs(response.rooms) do\n  room.‸\nend", "= id name watts"),
        (".luaexpr", "for _, room in ipairs(response.rooms) do\n  print(room.‸", "= id name watts"),
        (".luaexpr", "t = {}\nt['a' .. 'b'] = 1\nfunction f() return t.‸ end", "= ab"),
        (".luaexpr", "t = {}\nt['a' .. 'b'] = 1\nfunction f(t) return t.‸ end", "="),
        (".luaexpr", "while true do end\nt = {a = 1}\nt.‸", "= a"),
        (".luaexpr", "response['‸']", "= temp city wind rooms grid sky-icon"),
        (".luaexpr", 'response.wind["sp‸', "= speed from"),
        (".luaxp", "response.rooms[1].‸", "= id name watts"),
        (".luaxp", "abs(round(response.wind.‸\n1 + 1", "= speed from"),
        (".luaxp", "w = response.wind\nw.‸", "= speed from"),
        (".luaxp", "if(false, response.wind.‸)", "= speed from"),
        (".luaxp", "iterate(response.rooms, _.‸)", "= id name watts"),
        (".luaxp", "iterate(response.rooms, _.‸", "= id name watts"),
        (".luaxp", "iterate(response.rooms, room.‸, 'room')", "= id name watts"),
        (".luaxp", 'iterate(response.rooms, "_.‸")', "= id name watts"),
        (".luaxp", 'iterate(response.rooms, "_.‸', "= id name watts"),
        (".luaxp", 'iterate(response.rooms, "abs(_.‸")', "= id name watts"),
        (".luaxp", "response.wind.['‸']", "= speed from"),
        (".le", "o = {left: 1, top: 2};\no.‸", "= left top"),
        (".le", "PRINT(response.rooms[0].‸", "= id name watts"),
        (".le", "FOREACH(room, response.rooms, room.‸)", "= id name watts"),
        (".le", "x = response.wind.‸\ny = 2", "= speed from"),
        (".le", 'response.wind["‸"]', "= speed from"),
    ],
)
def test_fields(file, marked, expected):
    check(file, marked, expected)


STATEMENTS = "local function if for while repeat do return goto"


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ("‸", STATEMENTS),
        ("x = 1\n‸", STATEMENTS),
        ("x = 1 ‸", f"and or {STATEMENTS}"),
        ("x = ‸", "nil true false not function"),
        ("x = {1; ‸}", "nil true false not function"),
        ("f()\nx = a\n  ‸", f"and or {STATEMENTS}"),
        ("if a then\n  if b ‸\n  end\nend", "then and or"),
        ("f(x ‸)", "and or"),
        ("if x ‸", "then and or"),
        ("if x th‸\n  f()\nend", "then and or"),
        ("if f(x) then elseif y ‸", "then and or"),
        ("while x ‸", "do and or"),
        ("for i = 1, 2 ‸", "do and or"),
        ("for k, v ‸", "in"),
        ("if x then\n  f()\n‸", f"end else elseif {STATEMENTS}"),
        ("if x then else\n  ‸\nend", f"end {STATEMENTS}"),
        ("repeat\n  ‸", f"until break {STATEMENTS}"),
        ("while x do f(function()\n  ‸\nend) end", f"end {STATEMENTS}"),
        ("function f() return 1 ‸", "and or end"),
        ("local ‸", "function"),
        ("local x <‸", "const close"),
    ],
)
def test_lua_keywords(marked, expected):
    found = {label for label, item in items(marked).items() if item.kind is CompletionKind.KEYWORD}
    assert found == set(expected.split())


@pytest.mark.parametrize(
    ("file", "marked"),
    [
        (".lua", "-- math.‸"),
        (".lua", "--[[ a ‸ ]] x = 1"),
        (".lua", "x = 'math.‸'"),
        (".lua", "x = 'open ‸"),
        (".lua", "x = [[\n‸\n]]"),
        (".lua", "x = 1‸"),
        (".lua", "x = 1.‸"),
        (".lua", "local a, ‸"),
        (".lua", "local function ‸"),
        (".lua", "function f(a, ‸) end"),
        (".lua", "function M.‸"),
        (".lua", "for ‸"),
        (".luaxp", "1 // a‸"),
        (".luaxp", "len('a‸')"),
        (".luaxp", "1.‸"),
        (".le", "1 # a‸"),
        (".le", "/* ‸ */ 1"),
        (".le", '["a‸"]'),
    ],
)
def test_nothing(file, marked):
    check(file, marked, "=")


def test_the_library_is_the_versions():
    check(".lua", "return math.‸", "pow ! tointeger", dialect="lua5.1")
    check(".lua", "‸", "setfenv ! goto utf8", dialect="lua5.1")


@pytest.mark.parametrize(
    ("file", "marked", "label", "expected"),
    [
        (".lua", "x = string.r‸", "rep", "x = string.rep(${1:s}, ${2:n})"),
        (".lua", "x = s:r‸", "rep", "x = s:rep(${1:n})"),
        (".lua", "x = s:‸", "upper", "x = s:upper()"),
        (".lua", "pr‸", "print", "print($1)"),
        (".lua", "x = math.c‸eil(1)", "floor", "x = math.floor(1)"),
        (".lua", "x = response.sk‸ + 1", "sky-icon", 'x = response["sky-icon"] + 1'),
        (".lua", "x = response['sky-‸x']", "sky-icon", "x = response['sky-icon']"),
        (".luaxp", "get‸", "getstate", "getstate(${1:device})"),
        (".luaxp", "response.‸", "sky-icon", 'response.["sky-icon"]'),
        (
            ".luaxp",
            'map(scores, "response.‸")',
            "sky-icon",
            "map(scores, \"response.['sky-icon']\")",
        ),
        (".luaxp", "odd‸", "odd-name", '["odd-name"]'),
        (".lua", "x = 'a'..‸", "odd-name", """x = 'a'.._G["odd-name"]"""),
        (".le", "L‸", "LEN", "LEN(${1:value})"),
    ],
)
def test_what_is_inserted(file, marked, label, expected):
    assert accepted(file, marked, label) == expected


@pytest.mark.parametrize("file", FILES)
def test_fields_show_their_values(file):
    found = items("x = response.‸", file)
    assert (found["temp"].detail, found["city"].detail) == ("281.5", '"Oslo"')


def test_a_key_that_is_no_name_is_offered_where_it_can_be_read():
    assert items("response.‸", ".luaxp")["sky-icon"].filter_text == ".sky-icon"
    check(".le", "response.‸", "city ! sky-icon")


@pytest.mark.parametrize(
    ("file", "marked", "is_offered"),
    [(".lua", "x = s:‸", True), (".lua", "x = s ..‸", False), (".le", "a ? b :‸", False)],
)
def test_an_operator_brings_up_nothing_unasked(file, marked, is_offered):
    assert bool(complete(*snippet(marked, file)[:2], only_keys=True).items) == is_offered


def test_a_value_is_that_of_the_place():
    assert items("t = {a = 1}\nt.a = 2\nt.‸\nt.a = 3", ".luaexpr")["a"].detail == "2"
    assert items("t = {a = 1}\nfunction f() return t.‸ end", ".luaexpr")["a"].detail == ""


def test_users_text_stays_text():
    function = HostFunction(Signature("f", ("${a}\\",), "[link](http://x)"))
    item = items("‸", host=Host(None, {"f": function}))["f"]
    assert item.snippet == r"f(${1:\${a\}\\})"
    assert item.documentation.markdown.startswith(r"\[link\]")
    (key,) = items("x = t.‸", host=Host({"t": {"$1\x1b": 1}})).values()
    assert key.snippet is None
    assert (key.label + key.text).isprintable()


@pytest.mark.parametrize("file", FILES)
def test_a_long_list_is_narrowed_by_what_is_typed(file):
    context = {"t": {f"key{n}": n for n in range(2_000)}}
    everything = complete(*snippet("x = t.‸", file, context=context)[:2])
    assert (len(everything.items), everything.is_incomplete) == (MOST_ITEMS, True)
    check(file, "x = t.key1999‸", "= key1999", host=Host(context))


PIECES = "response rooms _ t . : , ; = ( ) [ ] { } ' \" 1 iterate( function if end local for goto"


@sees_at_least(items=500)
@given(st.sampled_from(FILES), st.lists(st.sampled_from([*PIECES.split(), " ", "\n"])), st.data())
def test_every_item_replaces_text_at_the_caret(file, pieces, data):
    pieces.insert(data.draw(st.integers(0, len(pieces))), "‸")
    analysis, offset, _ = snippet("".join(pieces), file, host=HOST)
    for item in complete(analysis, offset).items:
        seen["items"] += 1
        assert item.span.touches(offset)
        assert "\n" not in item.span.of(analysis.text)

import pytest

from exprlang.ide.diagnostics import diagnostics
from exprlang.runtime.host import Host, HostFunction
from exprlang.runtime.signature import Signature
from exprlang.syntax.text import apply_edits
from tests.support import CONTEXT, mark, snippet, unmarked

FUNCTIONS = {"getstate": HostFunction(Signature.of("getstate(device, name?)", ""))}


def found_in(text, context=None, dialect=None, options=()):
    host = Host(context, FUNCTIONS, frozenset(options))
    return diagnostics(snippet(text, ".luaxp", dialect, host=host).analysis)


def check(marked, verdict, fixed, **settings):
    text = unmarked(marked)
    [found] = found_in(text, **settings)
    assert mark(text, [found.span]) == marked
    assert f"{found.severity.name.lower()} {found.code}" == verdict
    assert next((apply_edits(text, fix.edits) for fix in found.fixes), None) == fixed
    assert not found_in(fixed or "", **settings)


@pytest.mark.parametrize(
    ("marked", "verdict", "fixed"),
    [
        ("«0700»", "warning octal-literal", "700"),
        ("1«..»2", "error dot-after-number", "1 .. 2"),
        ("1«..»unit", "warning dot-after-number", "1 .. unit"),
        ("«x = a or b or c»", "warning assignment-binds-first", "x = (a or b or c)"),
        ("«x = a + 1 == b»", "warning assignment-binds-first", "x = (a + 1 == b)"),
        ("«a = b = c = 3»", "error chained-assignment", "a = (b = (c = 3))"),
        ("«a < b .. c .. d»", "warning comparison-binds-first", "a < (b .. c .. d)"),
        ("«a > 1 << 4»", "warning comparison-binds-first", "a > (1 << 4)"),
        ("«-t.»x[1].y * 2", "warning unary-binds-first", "-(t.x[1].y) * 2"),
        ('t = {"x": ""}\n«#t.»x', "error unary-binds-first", 't = {"x": ""}\n#(t.x)'),
        ("3 * r «^» 2 + 1", "warning caret-is-xor", "3 * pow(r, 2) + 1"),
        ("a «^» b", "hint caret-is-xor", "pow(a, b)"),
        ('"120" «+» "45"', "warning numeric-strings-add", '"120" .. "45"'),
        ('"0" «+» minutes', "hint numeric-strings-add", '"0" .. minutes'),
        ("«!0»", "warning not-of-number", "(0 == 0)"),
        ("if(«!len(s)», 1)", "warning not-of-number", "if((len(s) == 0), 1)"),
        ("n = 5\n«!n»", "hint not-of-number", "n = 5\n(n == 0)"),
        ("on «!=» true", "warning boolean-inequality", "!(on == true)"),
        ("a > 1 «<>» b", "warning boolean-inequality", "!(a > 1 == b)"),
        ("«#null»", "warning length-is-one", "len(null)"),
        ('time("«12:5am»")', "warning twelve-o-clock", 'time("00:5")'),
        ('time("«12:30pm»")', "warning twelve-o-clock", 'time("12:30")'),
        ('datediff(0, "1/2 «1205 AM»")', "warning twelve-o-clock", 'datediff(0, "1/2 0005")'),
        ("«rond»(1)", "warning unknown-function", "round(1)"),
        ("«getstat»(1)", "warning unknown-function", "getstate(1)"),
        ('«sub("abc")»', "error argument-count", None),
        ("if(a, «sqrt()»)", "error argument-count", None),
        ("abs(1, «2, 3»)", "warning argument-count", None),
        ("«getstate()»", "warning argument-count", None),
        ('if(a, b or «"x" * 2»)', "warning always-fails", None),
        ('iterate(a, "_ + «null * 2»")', "warning always-fails", None),
        ('n = 1\nif(n, «"x" * 2»)', "error runtime-error", None),
        ('iterate(a, "_ * «*» 2")', "error syntax", None),
        ('iterate(list(1), "\\tabs(«_»")', "error syntax", 'iterate(list(1), "\\tabs(_)")'),
        ('iterate(list(1), «""»)', "error syntax", None),
        ('iterate(a, "{«k»: 1}")', "error syntax", None),
        ('iterate(a, "«-_.»x")', "warning unary-binds-first", 'iterate(a, "-(_.x)")'),
    ],
)
def test_without_a_context(marked, verdict, fixed):
    check(marked, verdict, fixed)


@pytest.mark.parametrize(
    ("marked", "verdict", "fixed"),
    [
        ("«limitt» + 1", "error undefined-name", "limit + 1"),
        ("if(false, «limitt»)", "error undefined-name", "if(false, limit)"),
        ("«later»\nlater = 1", "error runtime-error", None),
        ("«rond»(1)", "error unknown-function", "round(1)"),
        ("response.«tmep»", "hint unknown-field", "response.temp"),
        ("w = response.wind\nw.«sped»", "hint unknown-field", "w = response.wind\nw.speed"),
        ("«#response.»rooms", "error unary-binds-first", "#(response.rooms)"),
        ("«#(response.missing)»", "warning length-is-one", "len(response.missing)"),
        ('code «+» "5"', "warning numeric-strings-add", 'code .. "5"'),
        ("code «+» code", "hint numeric-strings-add", "code .. code"),
        ("math.«floor»(1)", "error syntax", None),
    ],
)
def test_with_a_context(marked, verdict, fixed):
    check(marked, verdict, fixed, context=CONTEXT)


def test_a_name_that_is_null_when_undefined_gets_a_hint_if_it_looks_misspelt():
    settings = {"context": CONTEXT, "options": ["undefinedvarnull"]}
    check("«limitt» ?? other", "hint undefined-name", "limit ?? other", **settings)


@pytest.mark.parametrize(
    "text",
    [
        "host + 1",
        "007 + 0 + 0.5",
        "x = a <= b",
        "a and (x = 1)",
        "x = 1 and y = 2",
        "a .. b < c",
        "+t.x",
        "flags ^ 0x10",
        "(a > 1) ^ b",
        "flags & !4",
        "!a",
        '"Total: " + a',
        '"120" + 45',
        "a != null",
        "true != null",
        'time("1:30pm") + len("12:30pm")',
        'false and "x" * 2',
        "x = null\nif(x != null, x.y)",
        "max(1, 2, 3) + getstate(1, 2)",
    ],
)
def test_sound_code_is_left_alone(text):
    assert not found_in(text)


@pytest.mark.parametrize(
    "text", ["x = a or b", "a = b = 3", "a < b .. c", "-t.x", '"1" + "2"', "a != true"]
)
def test_the_manual_has_none_of_these_traps(text):
    assert not found_in(text, dialect="luaxp-manual")

"""NetScaler's policy extensions."""

import pytest

from exprlang.ide.diagnostics import diagnostics
from exprlang.ide.evaluation import evaluate
from exprlang.languages import registry
from exprlang.runtime.value import join_texts
from exprlang.syntax.parse import parse
from exprlang.syntax.text import TextEdit, apply_edits
from exprls.settings import resolve
from tests import invariants
from tests.formatting.check import formatted
from tests.ide import test_completion as completion
from tests.lua import test_findings as findings
from tests.support import mark, snippet

HOST = "netscaler"
SHOUT = """\
local MARK = "!"

function NSTEXT:SHOUT(times : NSNUM, loud : NSBOOL) : NSTEXT
    return (loud and self:upper() or self):rep(times) .. MARK
end
"""


@pytest.mark.parametrize(
    "text",
    [
        SHOUT,
        "function NSNUM:Half():NSDOUBLE local function f(...) return 1, 2 end return self / 2 end",
        "function NSTEXT:A() : NSNUM return 1 end function NSNUM:A() : NSNUM return 1 end",
        "function NSTEXT:A() : NSNUM ns.logger:info('%s', self) ns.other() return os.time() end",
        "function client.on_data(ctxt, payload) ns.send(ctxt.output, 'EOM') end function f() end",
        "local T = {} function T:f(a) end function NSBOOL:A():NSBOOL return self end",
    ],
)
def test_working_extensions(text):
    findings.check(text, host=HOST)


@pytest.mark.parametrize(
    ("marked", "fixed"),
    [
        ("function NSTEXT:A(n : «NSNUMBER») : NSNUM end", "n : NSNUM)"),
        ("function NSTEXT:A(n : «string») : NSNUM end", "n : NSTEXT)"),
        ("function «NSTXT»:A() : NSNUM end", "NSTEXT:A"),
        ("function NSTEXT:A() : «Table» end", None),
        ("function NSTEXT:A(«n») : NSNUM end", "(n : NSTEXT)"),
        ("function NSTEXT:A(«)» end", "() : NSTEXT"),
        ("function NSTEXT:A(«...») : NSNUM end", None),
        ("function NSTEXT:«_A»() : NSNUM end", None),
        ("function NSTEXT:Ab() : NSNUM end function NSTEXT:«AB»() : NSNUM end", None),
        ("function NSTEXT:A() : NSNUM if self then «return 1, 2» end «return» end", None),
        ("function NSTEXT:«A»() : NSNUM local n = 1 end", None),
        ("local function f«(n : NSNUM)» end", None),
        ("function «f»() end function NSTEXT:A() : NSNUM return f() end", "local function f"),
        ("function NSTEXT:A() : NSNUM return f() end function «f»() end", None),
        ("«f» = function() end function NSTEXT:A() : NSNUM return 1 end", None),
    ],
)
def test_the_rules_for_a_header(marked, fixed):
    analysis = snippet(marked, host=HOST).analysis
    found = diagnostics(analysis)
    assert mark(analysis.text, [each.span for each in found]) == marked
    assert {each.code for each in found} == {"extension-function"}
    results = [apply_edits(analysis.text, fix.edits) for fix in found[0].fixes]
    assert fixed in results[0] if fixed else not results


@pytest.mark.parametrize(
    "marked",
    [
        "function NSTEXT:A(n «:») : NSNUM\n    return n\nend",
        "function NSTEXT:A() «:»\n    local n = 1\n    return n\nend",
        "function NSTEXT:A(a : «NSNUM» b : NSNUM) : NSNUM\n    return a\nend",
        "function NSTEXT:A(a : «NSNUM» : NSNUM\n    return a\nend",
        "function NSTEXT:A(a : NSNUM«)» NSNUM\n    return a\nend",
        "function NSTEXT:A(«a» NSNUM) : NSNUM\n    return a\nend",
        "function NSTEXT:A() «::» NSNUM\n    return 1\nend",
    ],
)
def test_one_typo_in_a_header_gives_one_error(marked):
    analysis = snippet(f"{marked}\nreturn 1 + 1", host=HOST).analysis
    assert mark(analysis.text, [each.span for each in diagnostics(analysis)]).startswith(marked)


def test_a_library_that_is_not_listed_is_a_hint():
    marked = "«print»(«io».read(), «unpack»({}), string.rep('a', 2), rawget and 1)"
    found = findings.check(marked, "missing-builtin", host=HOST)
    assert {each.severity.name for each in found} == {"HINT"}
    findings.check("«ns.logger:info()»", "argument-count", host=HOST)


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ("function NSTEXT:A() : NSNUM return self:‸ end", "upper len ! A"),
        ("function NSNUM:A() : NSNUM return self:‸ end", "="),
        ("function NSNUM:A(s : NSTEXT) : NSNUM return s:‸ end", "gsub"),
        ("function NSTEXT:A(n : NSNUM) : NSNUM return n:‸ end", "="),
        ("function NSTEXT:A(n : NSNUM) : NSNUM return ‸ end", "self n ns"),
        ("function NSTEXT:A(n : ‸", "= NSTEXT NSBOOL NSNUM NSDOUBLE"),
        ("function NSTEXT:A() : NS‸\nend", "= NSTEXT NSBOOL NSNUM NSDOUBLE"),
        ("function NS‸", "= NSTEXT NSBOOL NSNUM NSDOUBLE"),
        ("ns.‸", "= logger send pipe"),
        ("ns.logger:‸", "= emergency alert critical error warning notice info debug"),
    ],
)
def test_completion(marked, expected):
    completion.check(".lua", marked, expected, host=HOST)


@pytest.mark.parametrize(
    ("code", "result"),
    [
        ("-- «NSTEXT.SHOUT('a', 2, true)»", '"AA!"'),
        ("local x = «NSTEXT.SHOUT('a', 6 / 2) .. '?'»", '"aaa!?"'),
        ("-- «NSTEXT.SHOUT('a')»", "error"),
        ("-- «print ~= nil»", "unknown"),
        ("-- «NSTEXT.OTHER('a')»", "error"),
        ("function NSNUM:LOG() : NSNUM ns.logger:info('a') return 1 end -- «NSNUM.LOG(1)»", "1"),
        ("NSTEXT.SHOUT = other -- «NSTEXT.SHOUT('a', 2)»", "unknown"),
        ("patch(NSTEXT) -- «NSTEXT.SHOUT('a', 2)»", "unknown"),
    ],
)
def test_calling_one_from_a_selection(code, result):
    analysis, _, span = snippet(SHOUT + code, host=HOST)
    outcome = evaluate(analysis, span)
    assert (outcome.status if outcome.stop else join_texts(outcome.values)) == result


def test_logging_is_output():
    analysis, _, span = snippet("«ns.logger:info('%d%%', 5)»", host=HOST)
    assert evaluate(analysis, span).output == "5%\n"
    analysis, _, span = snippet("«ns.logger:info('%d')»", host=HOST)
    assert evaluate(analysis, span).status == "unknown"


def test_calling_one_in_a_worksheet():
    text = f"{SHOUT}NSTEXT.SHOUT('a', 2)  --> \"aa!\"\nNSTEXT.SHOUT('a', 1)  «--> 1»"
    analysis = snippet(text, ".luaexpr", host=HOST).analysis
    assert mark(analysis.text, [each.span for each in diagnostics(analysis)]) == text


def test_formatting():
    assert formatted(SHOUT.replace(" : ", ":"), host=HOST) == SHOUT
    broken = formatted(SHOUT, host=HOST, line_width=50)
    assert "SHOUT(\n    times : NSNUM,\n    loud : NSBOOL\n) : NSTEXT\n" in broken


def test_typing_it_key_by_key_is_like_parsing_it_afresh():
    grammar = snippet("", host=HOST).analysis.language.grammar
    typed = parse(grammar, "")
    for offset, key in enumerate(SHOUT):
        typed = typed.edited(TextEdit.insert(offset, key))
        invariants.check_same_parse(typed, parse(grammar, typed.text))


@pytest.mark.parametrize(
    ("text", "title", "errors"),
    [
        (SHOUT, "NetScaler", 0),
        ("function NSTXT:A(n : NSNUM) end", "NetScaler", 0),
        (f"-- exprls: lua=5.2\n{SHOUT}", "NetScaler", 0),
        (f"-- exprls: lua=5.4\n{SHOUT}", "", 1),
        (f"-- exprls: lua=5.4 host=netscaler\n{SHOUT}", "NetScaler", 0),
        (f"-- exprls: host=none\n{SHOUT}", "", 1),
        (f"--[[\n{SHOUT}]] s = [[{SHOUT}]]", "", 0),
        ("NSTEXT = {} function NSTEXT:A(n) ::a:: end function NSTEXT:B() ::b:: end", "", 0),
    ],
)
def test_a_header_names_the_host(text, title, errors):
    settings = resolve(registry.by_id("lua"), None, text)
    assert (settings.host.title, len(settings.analysis(text).parse.errors)) == (title, errors)

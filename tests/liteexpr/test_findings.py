import pytest

from exprlang.ide.diagnostics import diagnostics
from exprlang.runtime.host import Host, HostFunction
from exprlang.runtime.signature import Signature
from exprlang.syntax.diagnostic import Severity
from exprlang.syntax.text import apply_edits
from tests.support import mark, snippet

ERROR, WARNING, HINT = Severity
HOST = Host(functions={"rate": HostFunction(Signature.of("rate(currency, day?)", ""))})
CASES = {
    "unary-binds-first": [
        ("«-x ** 2»", WARNING, "-(x ** 2)"),
        ("«-1 ** n»", HINT, "-(1 ** n)"),
    ],
    "assignment-binds-first": [
        ("«x = c ? 1 : 2»", WARNING, "x = (c ? 1 : 2)"),
        ("«x = y += c ? 1 : d ? 2 : 3»", WARNING, "x = y += (c ? 1 : d ? 2 : 3)"),
    ],
    "comparison-binds-first": [
        ("«flags & 4 == 4»", WARNING, "(flags & 4) == 4"),
        ("«0 != a ^ b»", WARNING, "0 != (a ^ b)"),
    ],
    "overwritten-builtin": [
        ("«LEN» = 3", WARNING, None),
        ('f = FUNCTION("", GLOBAL.«IF» = 1)', WARNING, None),
        ('«ROUND» = FUNCTION("??", 1); ROUND(1, 2)', HINT, None),
    ],
    "assignment-makes-local": [
        ('f = FUNCTION("", «n» += 1; n++)', WARNING, 'f = FUNCTION("", GLOBAL.n += 1; GLOBAL.n++)'),
        ('f = FUNCTION("", «n» = 1); n = 0', WARNING, 'f = FUNCTION("", GLOBAL.n = 1); n = 0'),
        ('n = 0; FUNCTION("", «n» = 1; n)', HINT, 'n = 0; FUNCTION("", GLOBAL.n = 1; n)'),
        (
            'FUNCTION("", c = 0; FUNCTION("", «c»++))',
            WARNING,
            'FUNCTION("", c = 0; FUNCTION("", UPSCOPE.c++))',
        ),
    ],
    "round-halves": [("«ROUND»(2.5)", HINT, None), ("«ROUND»(x)", HINT, None)],
    "prefix-update": [("«++x»", HINT, "x += 1"), ("2 * «--a[0]»", HINT, "2 * (a[0] -= 1)")],
    "place-in-object": [("{a: «x.y»}", HINT, None)],
    "top-level-upscope": [('FUNCTION("", «UPSCOPE».x)', HINT, 'FUNCTION("", GLOBAL.x)')],
    "unknown-function": [
        ('«len»("a")', WARNING, 'LEN("a")'),
        ("IF(x, «MAX»(1, 2))", WARNING, None),
        ("«rates»(1)", WARNING, "rate(1)"),
        ("«lookup»(1)", HINT, None),
    ],
    "argument-count": [
        ("«SQRT(1, 2)»", ERROR, None),
        ("IF(x, «SQRT()»)", WARNING, None),
        ("IF(x, «IF(y)»)", WARNING, None),
        ("IF(x, «rate(1, 2, 3)»)", WARNING, None),
        ('f = FUNCTION("?*", 1); IF(x, «f()»)', WARNING, None),
    ],
    "always-fails": [
        ("IF(x, y + «1 / 0»)", WARNING, None),
        ('FUNCTION("", SQRT(«"4"»))', WARNING, None),
        ('x && EVAL("1 «+»")', WARNING, None),
    ],
}


@pytest.mark.parametrize(
    ("code", "marked", "severity", "fixed"),
    [(code, *case) for code, cases in CASES.items() for case in cases],
)
def test_findings(code, marked, severity, fixed):
    analysis = snippet(marked, ".le", host=HOST).analysis
    (found,) = diagnostics(analysis)
    assert (found.code, found.severity) == (code, severity)
    assert mark(analysis.text, [found.span]) == marked
    assert (apply_edits(analysis.text, found.fixes[0].edits) if found.fixes else None) == fixed
    assert not fixed or not diagnostics(snippet(fixed, ".le", host=HOST).analysis)


@pytest.mark.parametrize(
    "text",
    [
        "(-2) ** 2; 2 ** -2",
        "(x = c) ? 1 : 2; c ? x = 1 : x = 2",
        "a == 1 | b == 2 | !c",
        "ROUND(3.5) + ROUND(2)",
        'i = 0; f = FUNCTION("", FOR(i = 0, i < 3, i++, 0); FOREACH(i, [], 0))',
        'f = FUNCTION("", sum = 0; sum += 1)',
        'a = [0]; f = FUNCTION("", a[0] += 1)',
        'f = FUNCTION("?", 1); IF(x, f = FUNCTION("", 1)); IF(x, f())',
        "EVAL(library); helper(1)",
        "IF(0, x + 1 / 0); IF(1, 1, x + 1 / 0); x && 0 && 1 / 0",
        "host.method(1)",
    ],
)
def test_sound_code_has_none(text):
    assert diagnostics(snippet(text, ".le").analysis) == []

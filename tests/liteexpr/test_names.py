import pytest

from exprlang.ide.completion import complete
from exprlang.semantics.symbols import SymbolKind
from tests.support import CONTEXT, mark, snippet


def at_caret(marked, **options):
    analysis, offset, _ = snippet(marked, ".le", **options)
    return analysis, analysis.root.token_at(offset)


@pytest.mark.parametrize(
    "marked",
    [
        '«‸x» = 1; FUNCTION("", «x» + GLOBAL.«x»); FUNCTION("", x = 2; x)',
        'x = 1; FUNCTION("", «‸x» = 2; FUNCTION("", UPSCOPE.«x» += «x»); GLOBAL.x)',
        '«‸x» = 1; FUNCTION("", «x» = «x» + 1; «x»)',
        '«‸x» = 1; FUNCTION("", IF(c, «x» = 2); «x»)',
        '«‸x» = 1; EVAL("«x» + 1"); o.x; {x: 1}; "x"',
        "FOREACH(«v», [1], «‸v» +)",
        "a = {«k»: 1}; b = {k: 2}; c = a; c.«‸k» + b.k",
    ],
)
def test_references(marked):
    analysis, token = at_caret(marked)
    spans = [span for span, _ in analysis.semantics.references(token)]
    assert mark(analysis.text, spans) == marked.replace("‸", "")


@pytest.mark.parametrize(
    ("marked", "kind", "host_path"),
    [
        ("x = 1; ‸x", SymbolKind.CONSTANT, None),
        ("x = 1; ‸x++", SymbolKind.GLOBAL, None),
        ('FUNCTION("?", n = ARG[0]; ‸n)', SymbolKind.PARAMETER, None),
        ('FUNCTION("", n = []; ‸n)', SymbolKind.LOCAL, None),
        ("‸LEN", SymbolKind.BUILTIN, None),
        ("o = {k: 1}; o.‸k", SymbolKind.FIELD, None),
        ("‸limit = 2", SymbolKind.HOST, ("limit",)),
        ("response.rooms[1].‸id", SymbolKind.HOST, ("response", "rooms", 1, "id")),
        ("FOREACH(r, response.rooms, r.‸id)", SymbolKind.HOST, ("response", "rooms", 0, "id")),
    ],
)
def test_symbols(marked, kind, host_path):
    analysis, token = at_caret(marked, context=CONTEXT)
    symbol = analysis.semantics.symbol_at(token)
    assert (symbol.kind, symbol.host_path) == (kind, host_path)


@pytest.mark.parametrize(
    ("marked", "label"),
    [
        ('f = FUNCTION("??*", 1); ‸f(', "f(ARG[0], ARG[1], ...)"),
        ('o = {m: FUNCTION("?", 1)}; o.‸m(1)', "m(ARG[0])"),
    ],
)
def test_signatures_of_the_files_functions(marked, label):
    analysis, token = at_caret(marked)
    assert analysis.semantics.symbol_at(token).signature.label == label


@pytest.mark.parametrize(
    ("marked", "wanted", "unwanted"),
    [
        ('x = 1; FUNCTION("", y = 2); ‸', {"x", "LEN", "limit"}, {"y", "ARG", "odd-name"}),
        ('x = 1; FUNCTION("", y = 2; ‸', {"x", "y", "ARG", "GLOBAL"}, set()),
        ('x = 1; FUNCTION("", y = 2; GLOBAL.‸)', {"x"}, {"y", "ARG"}),
        ("response.‸", {"temp", "wind"}, {"sky-icon", "LEN"}),
        ("FOREACH(room, response.rooms, room.‸", {"id", "watts"}, {"temp"}),
        ("o = {}; o.late = 1; o.‸", {"late"}, set()),
    ],
)
def test_completion(marked, wanted, unwanted):
    analysis, offset, _ = snippet(marked, ".le", context=CONTEXT)
    labels = {item.label for item in complete(analysis, offset).items}
    assert labels & (wanted | unwanted) == wanted


def test_the_outline_copes_with_nested_functions_that_are_left_open():
    outline = snippet('f = FUNCTION("", g = FUNCTION(""', ".le").analysis.semantics.outline()
    assert [(it.name, [child.name for child in it.children]) for it in outline] == [("f", ["g"])]


def test_the_outline_nests_locals_in_their_function():
    text = 'k = 1; f = FUNCTION("?", n = ARG[0]; n * k); k = 2'
    outline = snippet(text, ".le").analysis.semantics.outline()
    assert [(it.name, [child.name for child in it.children]) for it in outline] == [
        ("k", []),
        ("f", ["n"]),
    ]

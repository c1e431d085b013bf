"""Each feature, in each language, over the wire. What the features say is tested in tests/ide."""

import re

import pytest
from pygls.exceptions import JsonRpcException

from tests.server.editor import Text
from tests.support import unmarked

SENSOR = '{\n  "wind": {"gust": 1, "speed": 4},\n  "rooms": [{"id": 7}]\n}'
FILES = {"main.context.json": SENSOR}
INDENT = {"tabSize": 2, "insertSpaces": True}


def cases(*rows):
    return pytest.mark.parametrize(("suffix", "text", "expected"), rows)


@cases(
    (".lua", "return '😀', 6 ‸* 7", "return '😀', «6 * 7»"),
    (".luaexpr", "n = 6\nn ‸* 7", "n = 6\n«n * 7»"),
    (".luaxp", "wind.speed ‸+ 38", "«wind.speed + 38»"),
    (".le", "n = 6;\r\nn ‸* 7", "n = 6;\r\n«n * 7»"),
)
def test_hover(editor, suffix, text, expected):
    document = editor.open(text, suffix, FILES)
    hover = document.ask("hover")
    assert re.search("^= 42$", hover["contents"]["value"], re.MULTILINE)
    assert document.text.marked([hover["range"]]) == expected


@cases(
    (".lua", "return x «!=» 1", "syntax"),
    (".lua", "return '😀', 1 // 0 -- exprls: ignore=always-fails\n, «1 // 0»", "always-fails"),
    (".luaexpr", "1 + 1 «--> 3»", "expectation"),
    (".luaxp", "1 + «*» 2", "syntax"),
    (".le", "«10 / (5 - 5)»", "runtime-error"),
)
def test_diagnostics(editor, suffix, text, expected):
    document = editor.open(text, suffix)
    assert document.text.marked(d["range"] for d in document.diagnostics(expected)) == text


@cases(
    (".lua", "local day = 60 * 60 * 24", "local day = 60 * 60 * 24[= 86400]"),
    (".luaexpr", "1 + 1\n7 / 2", "1 + 1[= 2]\n7 / 2[= 3.5]"),
    (".luaxp", "wind.speed * 2", "wind.speed * 2[= 8]"),
    (".le", "2 * 3", "2 * 3[= 6]"),
)
def test_inlay_hints(editor, suffix, text, expected):
    document = editor.open(text, suffix, FILES)
    edits = [
        {"range": {"start": h["position"], "end": h["position"]}, "newText": f"[{h['label']}]"}
        for h in document.ask("inlayHint")
    ]
    assert document.text.edited(edits) == expected


@cases(
    (".lua", "return math.flo‸", "return math.floor(${1:x})"),
    (".luaexpr", "wind.sp‸", "wind.speed"),
    (".luaxp", "rooms[1].‸", "rooms[1].id"),
    (".le", "wind.sp‸", "wind.speed"),
)
def test_completion(editor, suffix, text, expected):
    document = editor.open(text, suffix, FILES)
    items = document.ask("completion")["items"]
    assert expected in [document.text.edited([item["textEdit"]]) for item in items]


@cases(
    (".lua", "return string.rep('x', ‸", "string.rep"),
    (".luaxp", "sub('abc', ‸", "sub"),
    (".le", "IF(1, ‸", "IF"),
)
def test_signature_help(editor, suffix, text, expected):
    help = editor.open(text, suffix).ask("signatureHelp")
    (signature,) = help["signatures"]
    start, end = signature["parameters"][help["activeParameter"]]["label"]
    assert re.fullmatch(rf"{expected}\(\w+, ", signature["label"][:start])
    assert signature["label"][end] in ",)"


NAMES = cases(
    (".lua", "local n = 1\nreturn ‸n + n", "local «n» = 1\nreturn «n» + «n»"),
    (".luaxp", "n = 1\n‸n + n", "«n» = 1\n«n» + «n»"),
    (".le", "n = 1;\n‸n + n", "«n» = 1;\n«n» + «n»"),
)


@NAMES
def test_definition_references_and_highlights(editor, suffix, text, expected):
    document = editor.open(text, suffix)
    references = document.ask("references", context={"includeDeclaration": True})
    assert document.text.marked(found["range"] for found in references) == expected
    assert document.ask("definition") == references[:1]
    assert document.ask("references", context={"includeDeclaration": False}) == references[1:]
    highlights = [(found["range"], found["kind"]) for found in document.ask("documentHighlight")]
    assert highlights == [(r["range"], kind) for r, kind in zip(references, (3, 2, 2), strict=True)]


@NAMES
def test_rename(editor, suffix, text, expected):
    document = editor.open(text, suffix)
    assert document.ask("prepareRename")["start"] == document.range["start"]
    (change,) = document.ask("rename", newName="total")["documentChanges"]
    assert change["textDocument"] == {"uri": document.uri, "version": 1}
    assert document.text.edited(change["edits"]) == expected.replace("«n»", "total")
    with pytest.raises(JsonRpcException, match="`1x`"):
        document.ask("rename", newName="1x")


@pytest.mark.parametrize("suffix", [".luaexpr", ".luaxp", ".le"])
def test_definition_of_a_context_field_is_in_the_json(editor, suffix):
    document = editor.open("wind.sp‸eed", suffix, FILES)
    (location,) = document.ask("definition")
    assert location["uri"] == (document.folder / "main.context.json").as_uri()
    assert Text(SENSOR).marked([location["range"]]) == SENSOR.replace("speed", "«speed»")


@cases(
    (".lua", "local function f() end\nlocal n = 1", [("f", 12), ("n", 13)]),
    (".luaxp", "a = 1\nb = 2", [("a", 13), ("b", 13)]),
    (".le", 'f = FUNCTION("?", 1);\nn = 1', [("f", 12), ("n", 13)]),
)
def test_symbols(editor, suffix, text, expected):
    symbols = editor.open(text, suffix).ask("documentSymbol")
    assert [(symbol["name"], symbol["kind"]) for symbol in symbols] == expected


@cases(
    (".lua", "local t = {\n  1,\n  2,\n}", [(0, 2)]),
    (".luaxp", "max(\n  1,\n  2\n)", [(0, 2)]),
    (".le", "t = [\n  1,\n  2\n]", [(0, 2)]),
)
def test_folding_ranges(editor, suffix, text, expected):
    ranges = editor.open(text, suffix).ask("foldingRange")
    assert [(range["startLine"], range["endLine"]) for range in ranges] == expected


@pytest.mark.parametrize("suffix", [".luaexpr", ".luaxp", ".le"])
def test_selection_ranges(editor, suffix):
    document = editor.open("1 + 2‸0 * 3", suffix)
    (step,) = document.ask("selectionRange", positions=[document.range["start"]])
    steps = []
    while step:
        steps.append(document.text.marked([step["range"]]))
        step = step.get("parent")
    assert steps == ["1 + «20» * 3", "1 + «20 * 3»", "«1 + 20 * 3»"]


@cases(
    (
        ".lua",
        "local k = 1\nf('😀', k)",
        "k variable declaration readonly|f function global|k variable readonly",
    ),
    (".luaxp", "abs(wind)", "abs function defaultLibrary|wind variable host"),
    (".le", "LEN(rooms)", "LEN function defaultLibrary|rooms variable host"),
)
def test_semantic_tokens(editor, suffix, text, expected):
    document = editor.open(text, suffix, FILES)
    legend = editor.capabilities["semanticTokensProvider"]["legend"]
    data = document.ask("semanticTokens/full")["data"]
    assert document.ask("semanticTokens/range")["data"] == data
    line, column, found = 0, 0, []
    for down, right, length, type, bits in zip(*[iter(data)] * 5, strict=True):
        line, column = line + down, right if down else column + right
        start = document.text.offset({"line": line, "character": column})
        modifiers = [name for bit, name in enumerate(legend["tokenModifiers"]) if bits >> bit & 1]
        found.append(" ".join([text[start:][:length], legend["tokenTypes"][type], *modifiers]))
    assert "|".join(found) == expected


def test_semantic_tokens_after_an_edit_equal_those_of_the_whole_range(editor):
    rest = "\n" + "f('😀', k) g(k,\r\nk)" * 60
    document = editor.open(f"«local k = 1»{rest}", ".lua")
    before = document.ask("semanticTokens/full")["data"]
    document.edit(f"«local k = 1»{rest}", "local j\nlocal k = 1 ")
    whole = {"start": document.text.position(0), "end": {"line": 1_000, "character": 0}}
    data = document.ask("semanticTokens/full")["data"]
    assert before != data == document.ask("semanticTokens/range", range=whole)["data"]


@cases(
    (".lua", "return x ‸!= 1", "return x ~= 1"),
    (".luaxp", "abs(1‸", "abs(1)"),
    (".le", "LEN([1]‸", "LEN([1])"),
)
def test_quick_fix(editor, suffix, text, expected):
    document = editor.open(text, suffix)
    diagnostics = document.diagnostics("syntax")
    context = {"diagnostics": diagnostics, "only": ["quickfix"]}
    (action,) = document.ask("codeAction", context=context, range=diagnostics[0]["range"])
    assert (action["diagnostics"], action["isPreferred"]) == (diagnostics, True)
    assert document.text.edited(action["edit"]["documentChanges"][0]["edits"]) == expected


def test_code_actions_are_of_the_kinds_asked_for(editor):
    document = editor.open("2 ‸* 3", ".luaxp")
    assert document.ask("codeAction", context={"diagnostics": [], "only": ["quickfix"]}) == []
    actions = document.ask("codeAction", context={"diagnostics": [], "only": ["refactor"]})
    assert {action["kind"] for action in actions} == {"refactor.rewrite"}


@cases(
    (".lua", "«a=1»\nb=2\n", "a = 1\nb = 2\n"),
    (".luaxp", "«a=1»\nb=2\n", "a = 1\nb = 2\n"),
    (".le", "«a=1;»\nb=2\n", "a = 1;\nb = 2\n"),
)
def test_formatting(editor, suffix, text, expected):
    document = editor.open(text, suffix)
    assert document.text.edited(document.ask("formatting", options=INDENT)) == expected
    first_line = expected.replace("b = 2", "b=2")
    assert document.text.edited(document.ask("rangeFormatting", options=INDENT)) == first_line
    second = {"line": 1, "character": 0}
    typed = document.ask("onTypeFormatting", options=INDENT, ch="\n", position=second)
    assert document.text.edited(typed) == first_line


def test_formatting_follows_the_indent_and_the_line_width(editor):
    document = editor.open("t = {1111, 2222}\n", ".lua", {"exprls.toml": "line-width = 12"})
    edits = document.ask("formatting", options={"tabSize": 4, "insertSpaces": False})
    assert document.text.edited(edits) == "t = {\n\t1111,\n\t2222,\n}\n"


@cases(
    (".lua", "local w = 8\nprint(«w / 16», x)", "float"),
    (".luaxp", "w = 8\n1 + «w / 16»", "number"),
    (".le", "w = 8;\n1 + («w / 16.0»)", "double"),
)
def test_evaluate_explain_and_replace(editor, suffix, text, expected):
    document = editor.open(text, suffix)
    values = [{"type": expected, "text": "0.5", "data": 0.5}]
    assert document.command(range=document.range) == {
        "status": "ok",
        "values": values,
        "output": "",
    }
    assert "\n= 0.5" in document.command("explain", range=document.range)["text"]
    target = {"uri": document.uri, "range": document.range}
    edit = editor.request("exprls/replaceWithValue", target)["edit"]
    assert edit == {"range": document.range, "newText": "0.5"}


def test_an_evaluation_that_fails_says_where(editor):
    text = "print('😀') x = «1 // 0»"
    result = editor.open(text, ".luaexpr").command()
    assert (result["status"], result["output"]) == ("error", "😀\n")
    assert Text(unmarked(text)).marked([result["range"]]) == text


def test_a_value_left_to_chance_has_a_note(editor):
    assert len(editor.open("math.random()", ".luaexpr").command()["notes"]) == 1


def test_one_line_and_refusals(editor):
    document = editor.open("1 + // one\n  ‸unknown", ".luaxp")
    target = {"uri": document.uri, "range": document.range}
    assert editor.request("exprls/oneLine", target) == {"text": "1 + unknown"}
    assert list(editor.request("exprls/replaceWithValue", target)) == ["message"]
    broken = {"uri": editor.open("1 +", ".luaxp").uri}
    assert "syntax error" in editor.request("exprls/oneLine", broken)["message"]

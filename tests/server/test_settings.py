"""The layers of settings, the context, and the message for each mistake in them."""

from json import loads

import pytest

from exprlang.languages import registry
from exprls.settings import Layer, editor, json_text, resolve
from tests.support import ROOT, mark, unmarked

TOML, BESIDE = "exprls.toml", "src/main.context.json"


@pytest.fixture
def settings_of(tmp_path):
    def settings_of(text="", files=None, section=None, suffix=".luaexpr", **more):
        (tmp_path / "src").mkdir(exist_ok=True)
        for name, data in (files or {}).items():
            (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        path, layer = tmp_path / "src" / f"main{suffix}", editor.layer_of(section or {}, tmp_path)
        return resolve(registry.by_suffix(suffix), path, text, editor=layer, **more)

    return settings_of


def only_problem(settings, code):
    (problem,) = settings.problems
    assert problem.code == code
    return problem.message


@pytest.mark.parametrize(
    ("section", "is_declared"), [({}, False), ({"lua": "auto"}, False), ({"lua": "5.4"}, True)]
)
def test_a_version_is_declared_only_if_somebody_chose_it(settings_of, section, is_declared):
    settings = settings_of("", {}, section)
    assert (settings.language.dialect, settings.problems) == ("lua5.4", ())
    assert settings.language.is_declared == is_declared


def test_each_layer_beats_those_before(settings_of):
    section, comment = {"lua": "5.3"}, "-- exprls: lua=5.1"
    found = [
        settings_of(),
        settings_of("", {}, section),
        settings_of("", {TOML: 'lua = "5.2"'}, section),
        settings_of("", {"src/exprls.toml": "line-width = 60"}, section),
        settings_of(comment, {}, section),
        settings_of(comment, overrides=Layer("--dialect", dialects={"lua": "lua5.2"})),
    ]
    assert [(settings.language.dialect, settings.origin) for settings in found] == [
        ("lua5.4", "default"),
        ("lua5.3", "the editor's settings"),
        ("lua5.2", TOML),
        ("lua5.3", "the editor's settings"),
        ("lua5.1", "the file's comment"),
        ("lua5.2", "--dialect"),
    ]


def test_each_context_beats_those_before(settings_of):
    section = {"context": "a.json"}
    found = [
        settings_of("", {"a.json": '{"n": 1}'}, section),
        settings_of("", {"src/b.json": '{"n": 2}', TOML: r"context = 'src\b.json'"}, section),
        settings_of("", {BESIDE: '{"n": 3}'}, section),
        settings_of('-- exprls: context="c d.json"', {"src/c d.json": '{"n": 4}'}, section),
    ]
    assert [settings.host.variables["n"] for settings in found] == [1, 2, 3, 4]


def test_our_paths_add_up_and_come_before_those_of_other_tools(settings_of, tmp_path):
    files = {TOML: 'path = ["toml/?.lua"]', ".luarc.json": '{"runtime.path": ["tool/?.lua"]}'}
    comment = "-- exprls: path=a/?.lua,b/?/x.lua lua=5.1"
    templates = settings_of(comment, files, {"path": ["an editor/?.lua"]}).search_paths.templates
    assert [each.path_for(["m"]).removeprefix(f"{tmp_path}/") for each in templates] == [
        "src/a/m.lua",
        "src/b/m/x.lua",
        "toml/m.lua",
        "an editor/m.lua",
        "tool/m.lua",
    ]


def test_the_other_settings(settings_of):
    toml = """luaxp = "manual"
        luaxp-options = ["undefinedvarnull"]
        ignore = ["octal-literal"]
        [functions.getstate]
        params = ["device", "variable?"]
        doc = "Reads it."
        returns = {level = [21.5]}"""
    text = "// exprls: ignore=limit, syntax line-width = 60\n1 // exprls: ignore=context"
    settings = settings_of(text, {TOML: toml}, {"ignore": ["settings"], "context": ""}, ".luaxp")
    assert (settings.language.dialect, settings.line_width) == ("luaxp-manual", 60)
    assert settings.ignored == {"octal-literal", "limit", "syntax", "settings"}
    assert settings.host.options == {"undefinedvarnull"}
    function = settings.host.functions["getstate"]
    assert function.signature.label == "getstate(device, variable?)"
    assert (function.signature.summary, function.returns) == ("Reads it.", {"level": [21.5]})


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ("\ufeff--exprls:lua=5.1\r1", True),
        ("#!/usr/bin/lua\n--- exprls: lua = '5.1'  -- for the router", True),
        ("--[[ exprls: lua=lua5.1 ]]", True),
        ("x = 1 -- exprls: lua=5.1", True),
        ("-- licence\n" * 30 + "-- exprls: lua=5.1\nx = 1", True),
        ("x = 1\n" * 9 + "-- exprls: lua=5.1", True),
        ("x = 1\n" * 10 + "-- exprls: lua=5.1", False),
        ("s = [[\n-- exprls: lua=5.1\n]]", False),
        ("-- see exprls: lua=5.1", False),
        ("-- exprls: format off\n-- exprls: format on", False),
    ],
)
def test_which_comments_count(settings_of, text, counts):
    settings = settings_of(text, suffix=".lua")
    assert (settings.language.dialect, settings.problems) == ("lua5.1" if counts else "lua5.4", ())


@pytest.mark.parametrize(
    ("marked", "message"),
    [
        ("«lua=6»", "`lua` cannot be `6`; use `5.4`, `5.5`, `5.3`, `5.2`, `5.1` or `jit`"),
        ("«luaxp=manaul»", "`luaxp` cannot be `manaul`; did you mean `manual`?"),
        ("lua=5.1 «contxt=a»", "There is no setting `contxt`; did you mean `context`?"),
        ("«lua» 5.1", "`lua` needs a value: write `lua=VALUE`"),
        ("«lua=» line-width=9", "`lua` needs a value"),
        ("«format» of", "Write `format off` or `format on`"),
        ("«ignore=sintax»", "no diagnostic code; did you mean `syntax`?"),
        ("«line-width=0»", "`line-width` must be a whole number from 1 to 10,000, not `0`"),
        ("«context=gone.json»", "gone.json does not exist"),
        ("«context=..»", "is a folder"),
    ],
)
def test_mistakes_in_the_comment(settings_of, marked, message):
    text = f"-- exprls: {unmarked(marked)}"
    (problem,) = settings_of(text).problems
    assert mark(text, [problem.span]) == f"-- exprls: {marked}"
    assert message in problem.message


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("\nline_width = 80", "2, column 1: there is no setting `line_width`; did you mean `line-"),
        ("lua = true", "1, column 1: `lua` cannot be `true`"),
        ("luaxp = manual", "1, column 9: `manual` is not a TOML value; a string needs quotes"),
        ("lua = “5.1”", "1, column 7: unexpected left double quotation mark (U+201C)"),
        ('lua = "5.1"\nlua = "5.2"', "2, column 12: this setting is given twice"),
        ('context = "C:\\Users"', "a backslash starts an escape here"),
        ('luaxp-options = ["undefinedvarnul"]', "did you mean `undefinedvarnull`?"),
        ("ignore = [1]", "`ignore` must be a list of strings"),
        ("functions = 1", "declare each function as a table"),
        ("[functions.f]\nparms = []", "2, column 1: a function has no field `parms`; did you mean"),
        ('[functions.f]\nparams = ["...", "a"]', "`...` must come last"),
        ('[functions.f]\nparams = "a"', "`params` of `f` must be a list of names"),
        ("[functions.f]\nreturns = 2020-01-01", "put it in quotes"),
        ('[functions.f]\nlua = "5.1"', "`lua` is inside `[functions.f]`; move it to the top"),
        ('[functions."a b"]', "1, column 12: `a b` cannot be the name of a function"),
        (b'# caf\xe9\ncontext = "\xe9"', "2, column 12: found byte 0xE9, which is not UTF-8"),
        pytest.param("a = " + "[" * 100_000, "more than 200 levels deep", id="deep"),
        pytest.param("a" + ".a" * 100_000 + " = 1", "more than 200 levels deep", id="dotted"),
        pytest.param("a = " + "9" * 10_000, "too long", id="long"),
    ],
)
def test_mistakes_in_exprls_toml(settings_of, toml, message):
    found = only_problem(settings_of("", {TOML: toml}), "settings")
    assert found.startswith("exprls.toml, line ")
    assert message in found


def test_a_mistake_costs_only_its_setting(settings_of):
    settings = settings_of("-- exprls: lua=9", {TOML: 'width = 1\nlua = "5.1"'})
    assert (settings.language.dialect, len(settings.problems)) == ("lua5.1", 2)


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"lineWidth": "wide"}, "`exprls.lineWidth` must be a whole number"),
        ({"constantHint": False}, "did you mean `constantHints`?"),
        ({"constantHints": "no"}, "must be true or false"),
    ],
)
def test_mistakes_in_the_editors_settings(settings_of, section, message):
    assert message in only_problem(settings_of("", {}, section), "settings")


@pytest.mark.parametrize(
    ("json", "message"),
    [
        ("", "1, column 1: the file is empty"),
        ('{\r"a": 1,\r}', "2, column 7: JSON allows no comma after the last item"),
        ('{"a": 1\n "b": 2}', '2, column 2: expected `,` or a closing bracket, but found `"`'),
        ('{"a": [1\n', "1, column 9: the JSON ends too soon"),
        ("// a\n{}", "1, column 1: JSON has no comments"),
        ("{'a': 1}", "1, column 2: JSON strings need double quotes"),
        ('{"a": −1}', "1, column 7: expected a value, but found minus sign (U+2212)"),
        ('{"a": True}', "1, column 7: expected a value, but found `True`"),
        ('{"NaN": NaN}', "1, column 9: JSON has no `NaN`"),
        ('{"a": "\\ud83d"}', "1, column 8: `\\ud83d` is half of a character"),
        (b'{"a": "\xe9"}', "1, column 8: found byte 0xE9, which is not UTF-8"),
        ("\n[1]", "2, column 1: it must be an object"),
        pytest.param('{"a":' + "[" * 500_000, "1, column 205: this is nested more than", id="deep"),
    ],
)
def test_a_broken_context_is_no_context(settings_of, json, message):
    settings = settings_of("", {BESIDE: json})
    assert f"main.context.json, line {message}" in only_problem(settings, "context")
    assert settings.host.variables is None


def test_a_context_that_is_too_large_is_not_read(settings_of, tmp_path):
    with open(tmp_path / "huge.json", "wb") as file:
        file.truncate(51 << 20)
    assert "50 MB" in only_problem(settings_of("", {}, {"context": "huge.json"}), "context")


@pytest.mark.parametrize(
    ("json", "expected"),
    [
        ('{"a": 1, "a": 2}', "2"),
        ('{"a": [9223372036854775807, 9223372036854775808]}', f"[{2**63 - 1}, {2.0**63}]"),
        ('{"a": "\\\\ud83d \\ud83d\\ude00"}', repr("\\ud83d 😀")),
        pytest.param('{"a": ' + "9" * 5_000 + "}", "inf", id="long"),
        pytest.param('{"a": "\\"' + "[" * 300 + '"}', repr('"' + "[" * 300), id="quoted"),
        pytest.param('{"a":' + "[" * 199 + "]" * 199 + "}", "[" * 199 + "]" * 199, id="deep"),
    ],
)
def test_unusual_contexts(settings_of, json, expected):
    assert repr(settings_of("", {BESIDE: json}).host.variables["a"]) == expected


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_files_as_people_save_them(settings_of, encoding, line_end):
    files = {TOML: '# é\nlua = "5.1"\ncontext = "é.json"', "é.json": '{\n"é": 1\n}'}
    saved = {name: text.replace("\n", line_end).encode(encoding) for name, text in files.items()}
    settings = settings_of("", saved)
    assert (settings.language.dialect, settings.host.variables) == ("lua5.1", {"é": 1})


def test_a_file_is_read_again_only_when_it_has_changed(settings_of):
    first = settings_of("", {BESIDE: '{"n": 1}'})
    assert settings_of().host.variables is first.host.variables
    assert not first.is_stale()
    assert settings_of("", {BESIDE: '{"n": 22}'}).host.variables == {"n": 22}
    assert first.is_stale()


@pytest.mark.parametrize(
    ("marked", "path"),
    [
        ('{"a": {"b": 1}, "s": "\\"b\\":", "«b»": 2}', ("b",)),
        ('{"a": [{"b": 1}, {"«\\u0062»": 2}]}', ("a", 1, "b")),
        ('{"a": [[], «7»]}', ("a", 1)),
        ('{"a": {"b": 1}, "a": {"«b»": 2}}', ("a", "b")),
        ('{"a": 1}', ("a", "b")),
    ],
)
def test_locating_a_field(marked, path):
    span = json_text.locate(unmarked(marked), path)
    assert mark(unmarked(marked), [span] if span else []) == marked


def test_none_of_the_extensions_defaults_counts_as_chosen(settings_of):
    manifest = loads((ROOT / "vscode-extension" / "package.json").read_text("utf-8"))
    properties = manifest["contributes"]["configuration"]["properties"]
    section = {key.removeprefix("exprls."): each["default"] for key, each in properties.items()}
    assert section.keys() >= set(editor.NAMES)
    for suffix in (".lua", ".luaxp"):
        assert settings_of("", {}, section, suffix) == settings_of(suffix=suffix)

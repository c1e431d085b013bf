"""Naming a host, what it declares, and a context that is one variable."""

import pytest

from exprlang.languages import registry
from exprlang.languages.language import Announcement
from exprls.settings import editor, resolve

TOML = "exprls.toml"
VERA = """title = "Vera"
lua = "5.1"
context-as = "reply"
[variables."luup.version"]
sample = "1.7"
[functions.getstate]
params = ["device", "name"]
doc = "Reads it."
samples = [{ args = [1, "a"], returns = "host" }, { args = [2, "a"], returns = "host" }]
"""


@pytest.fixture
def settings_of(tmp_path):
    def settings_of(text="", files=None, section=None, suffix=".luaexpr"):
        for name, data in ({"vera.toml": VERA} | (files or {})).items():
            (tmp_path / name).write_text(data)
        layer = editor.layer_of(section or {}, tmp_path)
        return resolve(registry.by_suffix(suffix), tmp_path / f"a{suffix}", text, editor=layer)

    return settings_of


def test_each_layer_beats_those_before(settings_of, monkeypatch):
    def announcement(text):
        return Announcement("its first line", "lua5.2") if text else None

    monkeypatch.setattr(registry.by_id("luaexpr").language(), "announcement", announcement)
    section = {"lua": "5.4", "host": "auto"}
    found = [
        settings_of("", {}, section),
        settings_of("", {".luacheckrc": 'std = "lua53"'}, section),
        settings_of("1", {}, section),
        settings_of("1", {}, section | {"host": "vera.toml"}),
        settings_of("1", {TOML: 'host = "vera.toml"\nlua = "5.3"'}, section),
    ]
    assert [(each.language.dialect, each.origin, each.host_origin) for each in found] == [
        ("lua5.4", "the editor's settings", ""),
        ("lua5.3", ".luacheckrc", ""),
        ("lua5.2", "its first line", ""),
        ("lua5.1", "the host Vera", "the editor's settings"),
        ("lua5.3", TOML, TOML),
    ]


@pytest.mark.parametrize(
    ("text", "toml", "chosen", "suffix", "title"),
    [
        ("", 'host = "vera.toml"', "netscaler", ".lua", "Vera"),
        ("-- exprls: host=NetScaler", 'host = "vera.toml"', "", ".lua", "NetScaler"),
        ("-- exprls: host=none", 'host = "vera.toml"', "netscaler", ".lua", ""),
        ("", 'host = "none"', "netscaler", ".lua", ""),
        ("", 'host = "reactor"', "", ".lua", ""),
        ("", 'host = "reactor"', "netscaler", ".lua", "NetScaler"),
        ("", 'host = "vera.toml"', "reactor", ".luaxp", "Reactor"),
        ("", 'host = "vera.toml"', "reactor", ".le", ""),
        ("", 'host = "any.toml"', "", ".le", "any"),
    ],
)
def test_which_host_applies(settings_of, text, toml, chosen, suffix, title):
    settings = settings_of(text, {TOML: toml, "any.toml": ""}, {"host": chosen}, suffix)
    assert (settings.host.title, bool(settings.host_origin)) == (title, bool(title))
    assert settings.problems == ()


def test_a_hosts_file_is_read_again_when_it_changes(settings_of):
    before = settings_of("", {TOML: 'host = "own.toml"', "own.toml": 'lua = "5.1"'})
    assert settings_of("", {"own.toml": "lua = 5.2"}).language.dialect == "lua5.2"
    assert before.is_stale()


def test_samples_add_to_the_hosts(settings_of):
    toml = """host = "vera.toml"
        [functions.getstate]
        returns = "other"
        samples = [{ args = [1, "a"], returns = "ours" }]"""
    getstate = settings_of("", {TOML: toml}).host.functions["getstate"]
    assert [getstate.sample_for([n, "a"]) for n in (1, 2, 3)] == ["ours", "host", "other"]
    assert getstate.signature.label == "getstate(device, name)"
    assert getstate.signature.summary == "Reads it."


@pytest.mark.parametrize(
    ("json", "section", "expected"),
    [
        ("[1, 2]", {}, {"reply": [1, 2]}),
        ("21.5", {}, {"reply": 21.5}),
        ("null", {}, {"reply": None}),
        ('{"a": 1}', {"contextAs": ""}, {"reply": {"a": 1}}),
        ('{"a": 1}', {"contextAs": "data"}, {"data": {"a": 1}}),
        ('{"a": 1}', {"contextAs": "none"}, {"a": 1}),
    ],
)
def test_the_context_as_one_variable(settings_of, json, section, expected):
    settings = settings_of("", {TOML: 'host = "vera.toml"', "a.context.json": json}, section)
    assert settings.host.variables == {"luup": {"version": "1.7"}} | expected
    assert (settings.host.has_context, settings.problems) == (True, ())


def test_declared_samples_are_no_context(settings_of):
    assert not settings_of("-- exprls: host=vera.toml").host.has_context


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ('host = "reacter"', "`host` cannot be `reacter`; did you mean `reactor`?"),
        ("host = 1", "`host` cannot be `1`"),
        ('host = "gone.toml"', "`host` in exprls.toml names "),
        ('host = "a\\u0000/../b.toml"', "`host` "),
        ('host = "exprls.toml"', "is a host's file, and cannot have a `host`"),
        ('host = "bad.toml"', "bad.toml, line 1, column 1: `lua` cannot be `6`"),
        ('context-as = "a.b"', "`context-as` must be the name of a variable"),
        ("title = 1", "`title` must be a name"),
        ('extensions = ["typed"]', "`extensions` cannot have `typed`"),
        ("unlisted = 1", "`unlisted` must be a list"),
        ("[functions.f]\nsamples = 1", "`samples` of `f` must be a list like"),
        ("[functions.f]\nsamples = [{ args = 1, returns = 1 }]", "`samples` of `f` must be"),
        ("[variables.a.b]", 'needs quotes: `[variables."a.b"]`'),
        ("[variables.a]\nsample = 2020-01-01", "`sample` of `a` has a date"),
    ],
)
def test_a_mistake_names_its_key(settings_of, toml, message):
    (problem,) = settings_of("", {TOML: toml, "bad.toml": "lua = 6"}).problems
    assert message in problem.message


def test_a_host_that_is_missing_is_none(settings_of):
    assert settings_of("-- exprls: host=gone.toml").host.title == ""


def test_a_comment_that_names_another_languages_host_is_a_mistake(settings_of):
    text = "-- exprls: host=reactor"
    (problem,) = settings_of(text).problems
    assert problem.span.of(text) == "host=reactor"
    assert problem.message.startswith("`host` cannot be Reactor here")

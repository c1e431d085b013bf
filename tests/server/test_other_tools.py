"""What other Lua tools' files say: the version, globals and search paths."""

import json
import os
from pathlib import Path

import pytest

from exprlang.languages import registry
from exprlang.project.search import Template
from exprls import paths
from exprls.settings import editor, resolve
from exprls.settings.search_paths import SearchPaths

LUARC, EMMYRC, LUACHECK, SELENE = ".luarc.json", ".emmyrc.json", ".luacheckrc", "selene.toml"
ROCK = "a-1.0-1.rockspec"


@pytest.fixture
def settings_of(tmp_path):
    def settings_of(files=None, name="src/main.lua", text="", section=None):
        for each, data in (files or {}).items():
            (tmp_path / each).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / each).write_bytes(data if isinstance(data, bytes) else data.encode())
        path, layer = tmp_path / name, editor.layer_of(section or {}, tmp_path)
        settings = resolve(registry.by_suffix(path.suffix), path, text, editor=layer)
        assert settings.problems == ()
        return settings

    return settings_of


def version(settings):
    return settings.language.dialect.removeprefix("lua") if settings.language.is_declared else None


def short(value):
    return value[:60] if isinstance(value, str) else None


def luarc(version):
    return json.dumps({"runtime.version": version})


def rock(*dependencies):
    return f"dependencies = {{{', '.join(map(repr, dependencies))}}}"


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        (LUARC, '{"runtime.version": "Lua 5.1"}', "5.1"),
        (LUARC, '{"runtime": {"version": "LuaJIT"}}', "jit"),
        (LUARC, '{"Lua.runtime.version": "Lua 5.5"}', "5.5"),
        (LUARC, '{"Lua": {"runtime.version": "Lua 5.2"}, "Lua.runtime": {"path": []}}', "5.2"),
        (LUARC, '{"$schema": "https://a/*", /* " */ "runtime.version": "Lua 5.3", // ,\n}', "5.3"),
        (LUARC, '{"diagnostics.globals": ["vim"]}', None),
        (LUARC, "", None),
        (".luarc.jsonc", '// a\n{"runtime.version": "Lua 5.1"}', "5.1"),
        (EMMYRC, '{"runtime": {"version": "Lua5.3"}}', "5.3"),
        (EMMYRC, '{"runtime": {"version": "LuaLatest"}}', None),
        (LUACHECK, 'std = "lua51"', "5.1"),
        (LUACHECK, 'std = "busted + lua53c"', "5.3"),
        (LUACHECK, 'std = "lua52+lua52c"', "5.2"),
        (LUACHECK, 'std = "lua51+lua52"', None),
        (LUACHECK, 'std = "lua51+luajit"', None),
        (LUACHECK, 'std = "max"', None),
        (LUACHECK, 'std = "min+lua51"', None),
        (LUACHECK, 'std = "none"', None),
        (LUACHECK, 'std = "lua51" compat = true', None),
        (LUACHECK, "globals = {}", None),
        (LUACHECK, 'std = "ngx_lua+busted"', "jit"),
        (LUACHECK, 'std = "+love"', "jit"),
        (LUACHECK, 'std = "lua54+love"', "5.4"),
        (LUACHECK, 'std = "lua51+love"', "jit"),
        (LUACHECK, 'std = "lua51" read_globals = {"vim"}', "jit"),
        (LUACHECK, 'std = "min+love"', None),
        (LUACHECK, 'stds.love = {} std = "love"', None),
        (LUACHECK, 'stds.own = {} std = "luajit+own"', "jit"),
        (LUACHECK, "std = stds.lua52", "5.2"),
        (LUACHECK, 'std = {globals = {"a"}}', None),
        (LUACHECK, 'std = "lua51" return {std = "lua53"}', "5.3"),
        (LUACHECK, 'local t = {} t.std = "lua" .. 50 + 2 return t', "5.2"),
        (LUACHECK, 'local std = "lua51"', None),
        (LUACHECK, 'local files = {"lua51"} for _, v in ipairs(files) do std = v end', "5.1"),
        (LUACHECK, 'std = "lua51" if std then return end std = "lua52"', "5.1"),
        (LUACHECK, 'std = "lua51" goto done std = "lua52" ::done::', "5.1"),
        (LUACHECK, r'std = "lua51" ignore = {"\."}', "5.1"),
        (LUACHECK, 'std = "lua51" if os.getenv("CI") then color = false end', "5.1"),
        (LUACHECK, 'std = "lua51" local shared = require("shared") print(shared)', "5.1"),
        (SELENE, 'std = "lua52"', "5.2"),
        (SELENE, 'std = "lua51+lua52"', None),
        (SELENE, '[rules]\nshadowing = "allow"', None),
        (ROCK, rock("lua >= 5.1, < 5.5"), None),
        (ROCK, rock("lua >= 5.4"), None),
        (ROCK, rock("lua ~> 5"), None),
        (ROCK, rock("lua-cjson == 5.1", "luasocket 5.1"), None),
        (ROCK, rock("lua ~> 5.1"), "5.1"),
        (ROCK, rock("lpeg", "Lua 5.3"), "5.3"),
        (ROCK, rock("lua>=5.2,<5.3"), "5.2"),
        (ROCK, rock("lua > 5.2 <= 5.4", "lua ~= 5.3"), "5.4"),
        (ROCK, rock("lua >= 5.3.3, < 5.4.0"), "5.3"),
        (ROCK, rock("lua == 5.1.5-1"), "5.1"),
        (ROCK, rock("lua >= 5.1", "luajit >= 2.0"), "jit"),
        (ROCK, 'package = "a" local v = "5.2" dependencies = {"lua " .. v, platforms = {}}', "5.2"),
    ],
    ids=short,
)
def test_the_version(settings_of, name, text, expected):
    settings = settings_of({name: text})
    assert (version(settings), settings.notes) == (expected, ())
    assert settings.origin == (name if expected else "default")


@pytest.mark.parametrize(
    ("name", "text", "expected", "note"),
    [
        (LUARC, '{\n"runtime.version" 1}', None, "line 2, column 19: expected `:`"),
        (LUARC, "[]", None, "it must be an object"),
        (LUARC, luarc("Luau"), None, "`runtime.version` is `Luau`"),
        (LUARC, luarc(["\x1b"]), None, "`runtime.version` is"),
        (LUARC, '{"runtime.version": "LuaJIT", "diagnostics.globals": 1}', "jit", "than strings"),
        (LUARC, '{"a":' * 100_000, None, "200 levels"),
        (LUARC, " " * (5 << 20), None, "up to 4 MB"),
        (LUARC, b"\xff\xfe\x00\xd8", None, "is damaged"),
        (f"{LUARC}/a", "", None, "is a folder"),
        (LUACHECK, 'std = "lua51"\nglobals = {', None, "line 2"),
        (LUACHECK, 'std = "lua51"\nx = a.b', None, "line 2, column 1: attempt to index"),
        (LUACHECK, 'std = "lua51" while true do end', None, "Stopped after 200,000 steps"),
        (LUACHECK, 'std = "lua51" repeat until pcall(function() repeat until x end)', None, "Stop"),
        (LUACHECK, 'std = "lua51" s = ("x"):rep(2^30)', None, "Stopped"),
        (LUACHECK, "for _ = 1, 30 do globals = {globals, globals} end", None, "Stopped"),
        (LUACHECK, "--" * 300_000, None, "up to 512 KB"),
        (LUACHECK, 'std = os.getenv("STD") or "lua51"', None, "`std` cannot be known"),
        (LUACHECK, 'std = jit and "luajit" or "lua53"', None, "`std` cannot be known"),
        (LUACHECK, 'std = "lua51" if os.getenv("A") then std = "max" end', None, "`std` cannot"),
        (LUACHECK, 'std = "lua51" return require "shared"', None, "`std`, "),
        (LUACHECK, 'std = "lua51" globals = require "names"', "5.1", "`globals` cannot"),
        (LUACHECK, 'return {std = "lua51", globals = require "names"}', "5.1", "`globals` cannot"),
        (LUACHECK, 'std = "lua51" globals = {} globals[1] = globals', "5.1", "`globals` cannot"),
        (LUACHECK, 'std = "lua51+minetest"', "5.1", "`std` has `minetest`"),
        (LUACHECK, "std = 5.1", None, "`std` cannot be `5.1`"),
        (SELENE, "std = lua51", None, "a string needs quotes"),
        (SELENE, "std = 51", None, "`std` is no string"),
        (SELENE, 'std = "roblox"', None, "`roblox` is no version"),
        (SELENE, 'std = "selene"', None, "`selene` is no version"),
        (ROCK, rock("lua == 5.0"), None, "allows no version"),
        (ROCK, rock("lua => five"), None, "allows no version"),
        (ROCK, "dependencies = {", None, "line 1"),
    ],
    ids=short,
)
def test_what_is_passed_over_gets_one_note(settings_of, tmp_path, name, text, expected, note):
    settings = settings_of({name: text})
    ((path, _, message),) = settings.notes
    assert (version(settings), path) == (expected, tmp_path / Path(name).parts[0])
    assert note in message and str(path) in message and message.isprintable()


def test_a_file_of_lua_code_touches_nothing(settings_of, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = 'io.open("a", "w") os.execute("touch b") os.remove(".luacheckrc") std = "lua51"'
    assert version(settings_of({LUACHECK: code})) == "5.1"
    assert os.listdir() == [LUACHECK]


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
@pytest.mark.parametrize(
    "files",
    [
        {LUARC: '// é\n{\n"a": "é",\n"runtime.version": "Lua 5.1",\n}'},
        {LUACHECK: '-- é\nstd = "lua51"\n'},
        {SELENE: '# é\nstd = "own"\n', "own.yml": "# é\nbase: lua51\n"},
        {ROCK: '-- é\ndescription = "é"\ndependencies = {"lua 5.1"}'},
    ],
    ids=min,
)
def test_files_as_people_save_them(settings_of, files, encoding, line_end):
    saved = {name: text.replace("\n", line_end).encode(encoding) for name, text in files.items()}
    assert version(settings_of(saved)) == "5.1"


OVERRIDES = """std = "lua51"
files["spec"].std = "+busted"
files["**/*_spec.lua"] = {std = "lua52"}
files["./new/"].std = "lua54"
files["new/old?.lua"].std = "lua53"
files["new/old[!a-c].lua"].std = "lua53"
files["new/olda.lua"].std = "max"
files["a/**/b"].std = "luajit"
files["x/../web"].std = "ngx_lua"
"""


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("spec/a.lua", "5.1"),
        ("spec/deep/a_spec.lua", "5.2"),
        ("a_spec.lua", "5.2"),
        ("new/deep/a_spec.lua", "5.4"),
        ("newer/a.lua", "5.1"),
        ("src/new/a.lua", "5.1"),
        ("new/oldb.lua", "5.3"),
        ("new/olda.lua", None),
        ("a/b/c.lua", "jit"),
        ("a/x/y/b/c.lua", "jit"),
        ("web/a.luaexpr", "jit"),
    ],
)
def test_luachecks_more_specific_override_wins(settings_of, name, expected):
    assert version(settings_of({LUACHECK: OVERRIDES}, name)) == expected


VIM = """---
base: lua51  # not LuaJIT
name: vim
globals:
  vim:
    any: true
  "vim.g.*":
    property: new-fields
  log.info:
    args:
    - type: string
      required: false
structs:
  Other:
    field: {any: true}
"""


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({LUARC: '{"diagnostics": {"globals": ["vim", "no name", "a",],},}'}, "a vim"),
        ({EMMYRC: '{"diagnostics": {"globals": ["a"]}}', LUACHECK: 'globals = {"b"}'}, "a b"),
        ({LUACHECK: 'globals = {"a", "b.c"} read_globals = {"d", e = {}}'}, "a b b.c d e"),
        ({LUACHECK: 'globals = {a = {fields = {"b", c = {fields = {"d"}}}}}'}, "a a.b a.c a.c.d"),
        ({LUACHECK: 'globals = {"print", string = {fields = {"rep", "split"}}}'}, "string.split"),
        ({LUACHECK: 'stds.x = {globals = {"a"}} stds.y = {globals = {"b"}} std = "+x"'}, "a"),
        ({LUACHECK: 'std = {read_globals = {"a"}} files.src.std = "+love"'}, "a love"),
        ({LUACHECK: 'std = "love" files.src.std = "ngx_lua"'}, "ndk ngx"),
        ({LUACHECK: 'std = "love" files = {} files.other.globals = {"a"}'}, "love"),
        ({LUACHECK: 'globals = {"a"} read_globals = {"b"} files.src.new_globals = {"c"}'}, "b c"),
        ({LUACHECK: 'globals = {"a.b", "ab"} files.src.not_globals = {"a"}'}, "ab"),
        ({LUACHECK: 'globals = {} for n = 1, 2 do table.insert(globals, "g" .. n) end'}, "g1 g2"),
        ({LUACHECK: 'globals = {1, true, {}, "a"} read_globals = "b" files.src = 1'}, "a"),
        ({SELENE: 'std = "vim"', "vim.yml": VIM}, "log log.info vim vim.g"),
        (
            {
                SELENE: 'std = "a"',
                "a.yml": "base: b\nglobals:\n  x: {removed: true}",
                "b.yaml": "globals:\n    x:\n        any: true\n    y:\n        any: true",
            },
            "y",
        ),
        ({SELENE: 'std = "a"', "a.toml": "[selene]\n[x]\nany = true\n[[y.z.args]]"}, "x y y.z"),
    ],
)
def test_the_globals(settings_of, files, expected):
    host = settings_of(files).host
    assert (sorted(host.declared), host.variables, host.title) == (expected.split(), None, "")


def test_a_global_names_its_file_unless_more_is_known_of_it(settings_of):
    files = {
        LUACHECK: 'std = "+busted" globals = {"a", "f"}',
        "exprls.toml": '[variables.a]\ndoc = "Ours."\n[functions.f]',
    }
    declared = settings_of(files).host.declared
    assert declared["describe"].summary == "Declared in .luacheckrc."
    assert (declared["a"].summary, "f" in declared) == ("Ours.", False)


@pytest.mark.parametrize(
    ("std", "libraries", "expected"),
    [
        ("vim", {"vim.yml": VIM}, "jit"),
        ("lua51+vim", {"vim.yml": VIM}, "jit"),
        ("a", {"a.yml": "base: 'std/b'", "std/b.yml": 'base: "lua53"'}, "5.3"),
        ("a", {"a.toml": '[selene]\nbase = "lua52"'}, "5.2"),
        ("a", {"a.yml": "base: lua51\nlua_versions:\n- luajit"}, "jit"),
        ("a", {"a.yml": "base: lua51\nlua_versions: [lua51, lua52]"}, None),
        ("a", {"a.yml": "globals:\n  base: lua51"}, None),
        ("a", {"a.yml": "base: b", "b.yml": "base: a"}, None),
    ],
)
def test_selenes_chain_of_libraries(settings_of, std, libraries, expected):
    assert version(settings_of({SELENE: f'std = "{std}"', **libraries})) == expected


def test_each_source_beats_those_before(settings_of):
    section = {"lua": "5.3"}
    steps = [
        (ROCK, rock("lua 5.2"), "5.2"),
        (SELENE, 'std = "lua51"', "5.1"),
        (LUACHECK, 'std = "lua52"', "5.2"),
        (EMMYRC, luarc("Lua5.1"), "5.1"),
        (".luarc.jsonc", luarc("Lua 5.2"), "5.2"),
        (LUARC, luarc("Lua 5.1"), "5.1"),
        (f"src/{SELENE}", 'std = "lua52"', "5.2"),
        ("exprls.toml", 'lua = "5.4"', "5.4"),
    ]
    for name, text, expected in steps:
        settings = settings_of({name: text}, section=section)
        assert (version(settings), settings.origin) == (expected, Path(name).name)


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({LUARC: luarc("Lua 5.1"), f"src/{LUACHECK}": 'std = "max"'}, "5.1"),
        ({LUARC: "{", LUACHECK: 'std = "lua52"'}, "5.2"),
        ({LUARC: luarc("Lua 5.1"), f"src/{LUARC}": "{}"}, None),
        ({LUARC: luarc("Lua 5.1"), "exprls.toml": 'host = "netscaler"'}, "5.2"),
        ({LUARC: luarc("Lua 5.4"), f"src/{LUACHECK}": 'std = "love"'}, "5.4"),
        ({LUACHECK: 'std = "ngx_lua"', f"src/{ROCK}": rock("lua 5.1")}, "jit"),
        ({LUACHECK: 'std = "ngx_lua"', ROCK: rock("lua 5.2")}, "5.2"),
        ({ROCK: rock("lua 5.1"), "src/.git": ""}, None),
        ({ROCK: rock("lua 5.1"), ".git/HEAD": ""}, "5.1"),
        ({LUACHECK: 'std = "lua51"', "src/.git": ""}, "5.1"),
        ({f"rockspecs/{ROCK}": rock("lua 5.1")}, "5.1"),
        ({"a-1.9-1.rockspec": rock("lua 5.1"), "a-1.10-1.rockspec": rock("lua 5.2")}, "5.2"),
        ({ROCK: rock("lua 5.1"), "a-dev-1.rockspec": rock("lua 5.3")}, "5.3"),
        ({ROCK: rock("lua 5.1"), "b-1.0-1.rockspec": rock("lua >= 5.1")}, None),
        ({ROCK: rock("lua 5.1"), "b.rockspec": rock("lua 5.1")}, "5.1"),
    ],
)
def test_several_files(settings_of, files, expected):
    assert version(settings_of(files)) == expected


def test_they_are_for_lua_alone(settings_of):
    settings = settings_of({LUACHECK: 'globals = {"a"}', LUARC: "{"}, "a.luaxp")
    assert (settings.host.declared, settings.notes, settings.folders) == ({}, (), {})


def test_a_rockspec_is_not_about_itself(settings_of):
    settings = settings_of({ROCK: rock("lua 5.1"), "b.rockspec": "{"}, ROCK)
    assert (version(settings), settings.notes) == (None, ())


def test_search_paths(settings_of, tmp_path, monkeypatch):
    monkeypatch.setenv("RUNTIME", str(tmp_path / "runtime"))
    monkeypatch.delenv("UNSET", raising=False)
    options = {
        "runtime.path": ["?.lua", r"lua\?\init.lua", "${workspaceFolder}/../?.lua", "none.lua"],
        "workspace.library": ["${env:RUNTIME}", "$RUNTIME/a", "~/b", "$UNSET/c", "${3rd}/d", "\0"],
    }
    emmy = {"runtime.requirePattern": ["lib/?.lua"], "workspace.library": [{"path": "types"}]}
    modules = '{a = "src/a.lua", ["a.b"] = "b.lua", c = "c.c", d = {"d.c"}}'
    files = {
        f"src/{LUARC}": json.dumps(options),
        EMMYRC: json.dumps(emmy),
        f"rockspecs/{ROCK}": f"build = {{modules = {modules}}}",
    }
    src = tmp_path / "src"
    assert settings_of(files).search_paths == SearchPaths(
        (
            Template(f"{src}", "?.lua"),
            Template(f"{src}/lua", "?/init.lua"),
            Template(f"{tmp_path}", "?.lua"),
            Template(f"{tmp_path}/lib", "?.lua"),
        ),
        (tmp_path / "runtime", tmp_path / "runtime/a", Path.home() / "b", tmp_path / "types"),
        (("a", src / "a.lua"), ("a.b", tmp_path / "b.lua")),
    )


def test_a_tools_default_paths_do_not_count(settings_of):
    assert settings_of({LUARC: "{}", EMMYRC: "{}", ROCK: ""}).search_paths == SearchPaths()


def test_no_path_leads_to_the_network_or_a_device(settings_of, tmp_path, monkeypatch):
    monkeypatch.setattr(paths, "IS_WINDOWS", True)
    monkeypatch.setenv("SHARE", "//host/share")
    options = {
        "runtime.path": ["//host/?.lua", "?/nul"],
        "workspace.library": [r"\\host\share", "$SHARE", "com1"],
    }
    files = {
        LUARC: json.dumps(options),
        ROCK: 'build = {modules = {a = "//host/a.lua"}}',
        SELENE: 'std = "//host/a+con"',
    }
    settings = settings_of(files)
    assert settings.search_paths == SearchPaths()
    assert {path for path, stamp in settings.files.items() if path.suffix == ".yml"} == set()


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [
        (LUARC, luarc("Lua 5.1"), luarc("LuaJIT")),
        (ROCK, rock("lua 5.1"), rock("luajit")),
        (f"rockspec/{ROCK}", rock("lua 5.1"), rock("luajit")),
        ("own.yml", "base: lua51", "base: luajit"),
    ],
)
def test_a_file_that_comes_changes_or_goes_is_noticed(settings_of, tmp_path, name, before, after):
    settings = settings_of({SELENE: 'std = "own"'})
    for text, expected in ((before, "5.1"), (after, "jit"), (None, None)):
        assert not settings.is_stale()
        (tmp_path / name).unlink() if text is None else settings_of({name: text})
        assert settings.is_stale()
        assert version(settings := settings_of()) == expected


def test_saving_another_file_changes_nothing(settings_of):
    before = settings_of({ROCK: rock("lua 5.1"), LUACHECK: 'globals = {"a"}', "src/main.lua": ""})
    after = settings_of({"src/other.lua": "", "notes.txt": ""})
    assert (before.is_stale(), after == before, after.analyses_like(before)) == (False, True, True)
    assert after.host.declared is before.host.declared


def test_a_folder_is_listed_again_only_when_it_has_changed(settings_of, tmp_path, monkeypatch):
    listed, scandir = [], os.scandir
    monkeypatch.setattr(os, "scandir", lambda folder: listed.append(folder) or scandir(folder))
    os.utime(tmp_path, (1, 1))
    settings_of()
    settings_of().is_stale()
    assert listed.count(tmp_path) == 1

import re

import pytest

from exprlang.ide.analysis import Analysis
from exprlang.ide.hover import hover
from exprlang.ide.inlay_hints import inlay_hints
from exprlang.syntax.text import Span, difference
from tests.project.shop import files
from tests.support import in_project

CONFIG = """local M = { TIMEOUT = 30, db = { port = 5432 }, LEVELS = { "low", "high" } }
M.MS = M.TIMEOUT * 1000
function M.show() return M.TIMEOUT end
return M"""
IMPORT = "local config = require 'config'\n"


def shown(main, config=CONFIG, **others):
    found = in_project(files(main=IMPORT + main, config=config, **others))
    return hover(*found[:2]).contents.plain


def value_in(text):
    return found[1] if (found := re.search(r"^= (.*)$", text, re.M)) else None


@pytest.mark.parametrize(
    ("main", "value"),
    [
        ("return config.TIMEOUT ‸* 1000", "30000"),
        ("return config.‸MS", "30000"),
        ("return config.db.‸port", "5432"),
        ("return config.‸db", "{port = 5432}"),
        ("return ‸#config.LEVELS", "2"),
        ("for _, l in ipairs(config.LEVELS) do f(l) end return config.LEVELS‸[2]", '"high"'),
        ("local db = config.db\nreturn function() return db.‸port end", "5432"),
        ("return require('config').db ‸== config.db", "true"),
        ("config.other = 1\nf(config.TIMEOUT, config.db)\nreturn config.‸TIMEOUT", "30"),
        ("return config.‸missing", None),
        ("return config.‸show()", None),
        ("return ‸next(config)", None),
    ],
)
def test_values(main, value):
    assert value_in(shown(main)) == value


@pytest.mark.parametrize(
    ("config", "value"),
    [
        ("local M = {TIMEOUT = 1}\nfunction M:set() self.TIMEOUT = 5 end\nreturn M", None),
        (
            "local M = {TIMEOUT = 1}\nfunction M:get() self.n = self.TIMEOUT end\nreturn M",
            "1",
        ),
        ("return { TIMEOUT = 6 * 5 }", "30"),
        ("return { ['TIMEOUT'] = 30, started = os.time() }", "30"),
        ("local T = 30\nlocal M = {}\nM.TIMEOUT = T\nreturn M", "30"),
        ("return { TIMEOUT = require('base').SECONDS * 30 }", "30"),
        ("return require 'base'", "7"),
        ("local M = {}\nM.base = require 'base'\nM.TIMEOUT = M.base.TIMEOUT\nreturn M", "7"),
        ("return { TIMEOUT = os.time() }", None),
        ("return { TIMEOUT = 1, TIMEOUT = 2 }", None),
        ("local M = { TIMEOUT = 1 }\nM.TIMEOUT = 2\nreturn M", None),
        ("local M = {}\nM.TIMEOUT = 1\nM.TIMEOUT = 2\nreturn M", None),
        ("local M = {}\nif x then M.TIMEOUT = 1 end\nreturn M", None),
        ("local M = {}\nM.TIMEOUT = M.LATER\nM.LATER = 1\nreturn M", None),
        ("local M = {}\ngoto on\nM.TIMEOUT = 1\n::on::\nreturn M", None),
        ("if x then return {} end\nreturn { TIMEOUT = 1 }", None),
        ("local M = { TIMEOUT = 1 }\nM = other\nreturn M", None),
        ("local M = { TIMEOUT = 1 }\nfunction M.set(n) M.TIMEOUT = n end\nreturn M", None),
        ("local M = { TIMEOUT = 1 }\nfunction M.get() return M end\nreturn M", None),
        ("local M = { TIMEOUT = 1 }\nlocal N = M\nN.TIMEOUT = 2\nreturn M", None),
        ("return setmetatable({ TIMEOUT = 1 }, mt)", None),
        ("---@meta\nreturn { TIMEOUT = 1 }", None),
        ("local x = = 1\nreturn { TIMEOUT = 1 }", None),
        ("return { TIMEOUT = require('config').TIMEOUT }", None),
    ],
)
def test_forms_of_a_module(config, value):
    base = "return { SECONDS = 1, TIMEOUT = 7 }"
    assert value_in(shown("return config.‸TIMEOUT", config, base=base)) == value


@pytest.mark.parametrize(
    "other",
    [
        "require('config').TIMEOUT = 1",
        "local c = require 'config'\nfunction f() c.TIMEOUT = 1 end",
        "local c = require 'config'\nfor k, v in pairs(new) do c[k] = v end",
        "merge(require 'config', new)",
        "rawset(require 'config', 'TIMEOUT', 1)",
        "settings = require 'config'",
        "local _, c = pcall(require, 'config')",
        "local load = require\nload('config')[k] = 1",
        "package.loaded.config.TIMEOUT = 1",
        "package.loaded['config'] = {}",
        "package.preload.config = f",
        "require(name).TIMEOUT = 1",
        "merge(require(name), { TIMEOUT = 1 })",
        "local function get(name) return require(name) end\nget('config')[k] = 1",
        "require('all').config.TIMEOUT = 1",
        "for _, each in pairs(require 'all') do each[k] = 1 end",
        "local t = { require 'config' }",
        "require('config'):reset()",
        "load(\"require('config').TIMEOUT = 1\")()",
        "local mt = { __eq = f }\nprint(x == require 'config')",
    ],
)
def test_what_another_file_may_change_has_no_value(other):
    everything = "return { config = require 'config' }"
    assert value_in(shown("return config.‸TIMEOUT", all=everything)) == "30"
    text = shown("return config.‸TIMEOUT", all=everything, other=other)
    assert value_in(text) is None
    assert "`other.lua` may change" in text


@pytest.mark.parametrize(
    "other",
    [
        "local own = { TIMEOUT = 1 }\nown.TIMEOUT = 2\nfunction f(t, k) t[k] = 1 end",
        "for key, value in pairs(require 'config') do print(key, value) end",
        "plugins[name] = require(name)",
        "require('plugins.' .. name).TIMEOUT = 1",
        "require('config').db.port = 1",
        "f('config', pcall(require, 'plugins.' .. name))",
    ],
)
def test_what_leaves_it_alone(other):
    assert value_in(shown("return config.‸TIMEOUT", other=other)) == "30"


@pytest.mark.parametrize(
    "main",
    [
        "return ‸#{ require 'config' }",
        "return select‸('#', require 'config')",
        "local _, ‸where = require 'config'",
        "package.loaded.config = 1\nreturn type‸(require 'config')",
    ],
)
def test_what_require_gives_besides_a_modules_fields_is_unknown(main):
    assert value_in(shown(main)) is None


def test_another_files_equality_may_change_what_is_compared():
    main = "print(x == config)\nreturn config.‸TIMEOUT"
    assert value_in(shown(main)) == "30"
    assert value_in(shown(main, other="return { __eq = f }")) is None


def test_the_hover_names_the_module():
    assert "the module `config.lua`" in shown("return config.TIMEOUT ‸* 2")


@pytest.mark.parametrize(
    ("body", "value"),
    [
        ("M.A = 2\nfunction M.f() return M.A ‸* 3 end", "6"),
        ("function M.f() return M.A ‸* 3 end\nM.f()\nM.A = 2", None),
    ],
)
def test_a_module_sees_its_own_from_where_they_are_given(body, value):
    found = in_project(files(config=f"local M = {{}}\n{body}\nreturn M"))
    assert value_in(hover(*found[:2]).contents.plain) == value


def test_there_is_none_until_the_project_has_been_read():
    analysis, offset, _ = in_project(files(main=IMPORT + "f(config.‸MS)", config=CONFIG, b=""))
    other = analysis.project.at("/workspace/b.lua")
    analysis.project.put(other.edited(difference("\n", "x = 1")), is_open=False)
    assert "still being read" in hover(analysis, offset).contents.plain
    analysis.project.wait_for_index()
    assert value_in(hover(analysis, offset).contents.plain) == "30000"


@pytest.mark.parametrize(
    ("old", "new", "hint", "is_outdated"),
    [
        ("30", "45", "= 90", True),
        ("return M.TIMEOUT", "local t = 1 + 2 return t", "= 60", False),
        ("return M.TIMEOUT", "M.TIMEOUT = 1", None, True),
    ],
)
def test_an_edit_to_the_module(old, new, hint, is_outdated):
    analysis = in_project(files(main=IMPORT + "f(config.TIMEOUT * 2)", config=CONFIG)).analysis
    project, whole = analysis.project, Span(0, len(analysis.text))
    assert [each.label for each in inlay_hints(analysis, whole)] == ["= 60"]
    module = project.at("/workspace/config.lua")
    project.put(module.edited(difference(module.text, module.text.replace(old, new))))
    project.wait_for_index()
    assert analysis.is_outdated() == is_outdated
    for each in (analysis, Analysis(project, analysis.file)):
        assert [found.label for found in inlay_hints(each, whole)] == [hint] * bool(hint)


@pytest.mark.parametrize(
    ("edited", "is_outdated"),
    [
        ("t.x = 2", False),
        ("t.TIMEOUT = 1", True),
        ("t['TIMEOUT'] = 1", True),
        ("g('config')", True),
    ],
)
def test_an_edit_in_a_function_where_a_module_is_loaded_by_a_computed_name(edited, is_outdated):
    main, loader = IMPORT + "f(config.TIMEOUT * 2)", "return function(n) f(require(n)) end"
    other = "return function(t)\nt.x = 1\nend"
    analysis = in_project(files(main=main, config=CONFIG, loader=loader, other=other)).analysis
    project, whole = analysis.project, Span(0, len(analysis.text))
    assert [each.label for each in inlay_hints(analysis, whole)] == ["= 60"]
    file = project.at("/workspace/other.lua")
    project.put(file.edited(difference(file.text, file.text.replace("t.x = 1", edited))))
    project.wait_for_index()
    assert analysis.is_outdated() == is_outdated
    assert bool(inlay_hints(Analysis(project, analysis.file), whole)) != is_outdated


@pytest.mark.parametrize(("name", "value"), [("lib", "true"), ("lib.init", None)])
def test_a_file_under_a_second_name_is_another_table(name, value):
    main = f"local a, b = require 'lib', require '{name}'\nf(a.db ‸== b.db)"
    assert value_in(shown(main, **{"lib/init": CONFIG})) == value

"""Patterns and formats, as the lints and LuaXP read them: without a machine."""

import pytest

from exprlang.languages.lua.runtime.library.conversions import Conversion, parse_format
from exprlang.languages.lua.runtime.library.patterns import pattern_problem
from exprlang.languages.lua.syntax.version import LUA51, LUA53, LUA54


@pytest.mark.parametrize(
    ("version", "pattern", "problem"),
    [
        (LUA54, b"^(%a+)%s*=%s*(%b())%1[]]$", None),
        (LUA54, b"100%", "malformed pattern (ends with '%')"),
        (LUA54, b"[]", "malformed pattern (missing ']')"),
        (LUA54, b"(a", "unfinished capture"),
        (LUA54, b"a)", "invalid pattern capture"),
        (LUA54, b"(a%1)", "invalid capture index %1"),
        (LUA54, b"%fa", "missing '[' after '%f' in pattern"),
        (LUA51, b"%b(", "unbalanced pattern"),
        (LUA51, b"a\0(", None),
    ],
)
def test_pattern_problem(version, pattern, problem):
    assert pattern_problem(pattern, version) == problem


def test_a_format_is_text_and_conversions():
    number = Conversion("%-5.2f", 2, "f", "-", 5, 2)
    assert parse_format(b"x=%-5.2f%%", LUA54) == (b"x=", number, b"%")


@pytest.mark.parametrize(
    ("version", "template", "problem"),
    [
        (LUA54, b"%d %y %d", "invalid conversion '%y' to 'format'"),
        (LUA53, b"%y", "invalid option '%y' to 'format'"),
        (LUA54, b"%#d", "invalid conversion specification: '%#d'"),
        (LUA53, b"%#d", None),
        (LUA51, b"%100d", "invalid format (width or precision too long)"),
    ],
)
def test_a_malformed_conversion_is_the_last(version, template, problem):
    assert parse_format(template, version)[-1].problem == problem

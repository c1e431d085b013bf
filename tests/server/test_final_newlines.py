"""The formatting options `insertFinalNewline` and `trimFinalNewlines`."""

import pytest

INDENT = {"tabSize": 4, "insertSpaces": True}
INSERT, TRIM = "insertFinalNewline", "trimFinalNewlines"
OFF = "-- exprls: format off\n"


def formatted(editor, feature, text, options, suffix=".lua"):
    document = editor.open(text, suffix)
    return document.text.edited(document.ask(feature, options=INDENT | options))


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("x=1", {}, "x = 1\n"),
        ("x=1\n\n\n", {}, "x = 1\n"),
        ("x=1", {INSERT: True}, "x = 1\n"),
        ("x=1", {INSERT: False}, "x = 1"),
        ("x=1  ", {INSERT: False, TRIM: True}, "x = 1"),
        ("x=1 -- c  ", {INSERT: False}, "x = 1 -- c"),
        ("x=1\n", {INSERT: False}, "x = 1\n"),
        ("x=1\n\n\n", {INSERT: False}, "x = 1\n"),
        ("x=1\n\n\n", {TRIM: True}, "x = 1\n"),
        ("x=1 \n \n\n", {TRIM: False}, "x = 1\n\n\n"),
        ("x=1\r\n\r\n", {TRIM: False}, "x = 1\r\n\r\n"),
        ("x=1", {TRIM: False}, "x = 1\n"),
        (f"{OFF}x=1 ", {INSERT: True}, f"{OFF}x=1 \n"),
        (f"{OFF}x=1 \n\n\n", {TRIM: True}, f"{OFF}x=1 \n"),
        ("x=1\r\ny= =", {INSERT: True}, "x = 1\r\ny= =\r\n"),
        ("", {INSERT: True, TRIM: True}, ""),
    ],
)
def test_a_document(editor, text, options, expected):
    assert formatted(editor, "formatting", text, options) == expected


@pytest.mark.parametrize("suffix", [".luaexpr", ".luaxp", ".le"])
def test_the_other_languages(editor, suffix):
    assert formatted(editor, "formatting", "1+2", {INSERT: False}, suffix) == "1 + 2"


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("«x=1»\ny=2", {INSERT: True}, "x = 1\ny=2"),
        ("«x=1»\ny=2\n\n", {TRIM: True}, "x = 1\ny=2\n\n"),
        ("x=1\n«y=2»", {INSERT: True}, "x=1\ny = 2\n"),
        ("x=1\n«y»=2", {INSERT: False}, "x=1\ny = 2"),
        ("x=1\n«y=2\n\n\n»", {TRIM: False}, "x=1\ny = 2\n\n\n"),
    ],
)
def test_a_selection(editor, text, options, expected):
    assert formatted(editor, "rangeFormatting", text, options) == expected


def test_typing_leaves_the_end_alone(editor):
    document = editor.open("x=1\n‸\n\n", ".lua")
    edits = document.ask("onTypeFormatting", options=INDENT | {TRIM: True}, ch="\n")
    assert document.text.edited(edits) == "x = 1\n\n\n"

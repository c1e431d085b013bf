"""After an edit, only the pieces that it has an impact on are coloured again."""

import gc

import pytest
from hypothesis import given, settings

from exprlang.ide import semantic_tokens as module
from exprlang.ide.semantic_tokens import colouring, semantic_tokens
from exprlang.syntax import segments
from exprlang.syntax.text import Span, TextEdit
from tests import invariants
from tests.counting import seen, sees_at_least
from tests.sheets import SEEDS, line_edit, sheet
from tests.support import CONTEXT, snippet
from tests.test_properties import each_file, random_edit

CLASS = "---@class C\n---@field k fun()\n\nf()\n"


@pytest.fixture(autouse=True, scope="module")
def _finest_cuts():
    """So that no token is right merely because its neighbour was coloured again."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "NAMES_A_PIECE", 1)
        patch.setattr(segments, "MOST_ITEMS", 3)
        gc.freeze()  # a long collection would count against a constant's time to fold
        yield
        gc.unfreeze()


def tokens_of(coloured):
    placed = coloured.placed()
    return [it._replace(span=it.span.shifted(at)) for at, piece in placed for it in piece.tokens]


def recoloured(analysis, before, edit):
    """Also gives how many tokens outside the edit have changed their colour."""
    analysis = analysis.edited(edit)
    after = colouring(analysis, before)
    assert tokens_of(after) == semantic_tokens(invariants.afresh(analysis)), (
        before.parse.text,
        edit,
    )
    now = {token.span: token[1:] for token in tokens_of(after)}
    start, end = edit.span
    outside = (it for it in tokens_of(before) if it.span.end < start or it.span.start > end)
    moved = ((it, it.span.shifted(edit.growth * (it.span.start > end))) for it in outside)
    return analysis, after, sum(now.get(span) != token[1:] for token, span in moved)


def check_edits(file, chance):
    analysis = snippet(sheet(file, chance), file, context=CONTEXT).analysis
    before = colouring(analysis)
    for _ in range(10):
        text, is_typo = analysis.text, chance.random() < 0.05
        edit = random_edit(text, chance) if is_typo else line_edit(file, text, chance)
        edited, after, far = recoloured(analysis, before, edit)
        seen.update(kept=len({*before.pieces} & {*after.pieces}), far=far)
        seen["broken" if edited.parse.errors else "sound"] += 1
        if len(edited.parse.errors) <= len(analysis.parse.errors):
            analysis, before = edited, after


@each_file
@sees_at_least(kept=300, far=2)
@settings(max_examples=3)
@given(SEEDS)
def test_edits_give_the_tokens_that_a_fresh_open_gives(file, chance):
    check_edits(file, chance)


@pytest.mark.parametrize(
    ("file", "marked", "new"),
    [
        # Declarations and stores
        (".lua", "f()\n«»f()\nreturn a", "local a\n"),
        (".lua", "local a = 1\nf()\n«local a»\nf()\na = 2", "f()"),
        (".lua", "local a = 1\nf(function()\n«»end)", "a = 2\n"),
        (".lua", "local a = «1»\nf()\nreturn a", "print"),
        (".lua", "g(t.k)\nf()\n«t.k = print»", ""),
        (".lua", "g(k)\nf()\n«_G.k = print»", ""),
        (".lua", "g(k)\nf()\n«»f()\n_G.k = print", "local _G\n"),
        (".lua", "g(M.k)\nfunction M:m()\n«»f()\nself.k = print end", "local self\n"),
        (".lua", "local t = {\n«k = print,»\n}\nf()\ng(t.k)", "j = print,"),
        (".lua", "local t, m = {}, {__index = {k = print}}\n«»f()\ng(t.k)", "setmetatable(t, m)\n"),
        (".lua", "local a = {}\ng(a.k)\n«local b = {}»\nf()\nb.k = print", "local b = a"),
        (".lua", "function g(s) s:rep()\nf()\n«»end", "s.k = 1\n"),
        (".lua", "local s = g() or {\n«»}\nf()\ns:rep()", "k = 1,\n"),
        (".lua", "local s = {\n«»}\nf()\ns = g()\ns:rep()", "k = 1,\n"),
        (".lua", "local m = {k = print}\nsetmetatable(t, m)\ng(t.k)\nf()\n«»", "t.k.j = 1"),
        (".lua", "goto a\nf()\n::«a»::", "b"),
        # Constants
        (".lua", "local a = «1»\nlocal b = a\nlocal c = b\nf()\nreturn c", "g()"),
        (".lua", "local a = #{\n«1»,\n}\nf()\nreturn a", "g()"),
        (".lua", "local t = {k = 1}\nlocal a = t.k\nf()\n«»", "f(t)"),
        (".lua", "local t = {k = 1}\nlocal u, a = t, t.k\nf()\n«»", "u.k = 2"),
        (".lua", "local r = «rawget»\nf()\ndo local t = {k = 1} local a = t.k r(t, 1) end", "g"),
        (".lua", "local a = math.pi\nf()\n«»", "f(math)"),
        (".luaexpr", "local a = 1\nlocal b = a\nf()\n«»", "a = 2"),
        # Comments
        (".lua", CLASS + "--«»\nlocal a = g()\nf()\nreturn a.k", "-@type C"),
        (".lua", CLASS + "---@type C\n«»t.j = g()\nf()\nreturn t.j.k", "\n"),
        (".lua", CLASS + "---@type «C»\n_G.j = g()\nf()\nreturn j.k", "D"),
        (".lua", CLASS + "---@param a «C»\nfunction g(\na)\nf()\nreturn a.k end", "D"),
        (
            ".lua",
            CLASS + "local a = g() or\n---@type «C»\n{\nj = function(self) g(self.k) end}",
            "D",
        ),
        (".lua", "---@class C\n---@field k «fun()»\n\nf()\n---@type C\nlocal a\ng(a.k)", "D"),
        (".lua", "---@class C\nlocal t = {}\n«»f()\n---@type C\nlocal a\ng(a.k)", "t.k = print\n"),
        (".lua", "f()\n-- >>> a\nf()\n-- >>> b«» = print", " ; a"),
        (".lua", "«--[[»\n-- a\n-- >>> b\n--]]\nf(c)", "--"),
        # Worksheets
        (".luaxp", "a = 1\nb\n«»c", "a = 2\n"),
        (".luaxp", "a = 1\nb\n«»c", "push(a, 2)\n"),
        (".luaxp", "a = 1\nb\n«»c", "map(b, 1, c + 1)\n"),
        (".luaxp", "a = «response»\nb = a\n1\nb.city", "1"),
        (".le", "«»1; 2; a = 1; a", "a; "),
        (".le", 'f = FUNCTION("", IF(1, a = 2)); 1; «b»', "a"),
        (".le", "a = {k: «1»}; b = a; 1; b.k", 'FUNCTION("", 1)'),
        (".le", "«»1; 2; a.k = 1", "b.k = 2; "),
    ],
)
def test_an_edit_reaches_names_far_away(file, marked, new):
    """And so does the edit that undoes it."""
    analysis, _, span = snippet(marked, file, context=CONTEXT)
    edited, after, far = recoloured(analysis, colouring(analysis), TextEdit(span, new))
    undo = TextEdit(Span(span.start, span.start + len(new)), span.of(analysis.text))
    assert far + recoloured(edited, after, undo)[2]


@pytest.mark.parametrize(
    ("file", "start", "line", "end"),
    [
        (".lua", "local M = {}\n", "--- @param a C\nfunction M.f#(a) local b = a return M end", ""),
        (".lua", "function f(a)\n", "v# = g(v0, a)", "end"),
        (".lua", "t = {\n", "v# = {a, k#},", "}"),
        (".luaexpr", "", "v# = math.abs(v0)", ""),
        (".luaxp", "", "v# = abs(v0)", ""),
        (".le", "", "v# = LEN(v0);", ""),
    ],
)
def test_a_new_line_spares_the_others(file, start, line, end):
    lines = [line.replace("#", str(number)) + "\n" for number in range(41)]
    analysis = snippet(start + "".join(lines[:40]) + end, file).analysis
    before = colouring(analysis)
    edit = TextEdit.insert(len(start + "".join(lines[:20])), lines[40])
    _, after, _ = recoloured(analysis, before, edit)
    assert len({*after.pieces} - {*before.pieces}) <= len(after.pieces) / 10

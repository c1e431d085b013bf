import os
import random
from pathlib import Path

import pytest

from exprlang.languages.lua.syntax.grammar import grammar
from exprlang.languages.lua.syntax.strings import to_text
from exprlang.languages.lua.syntax.version import LUA54
from exprlang.syntax.parse import parse
from exprlang.syntax.text import TextEdit
from exprlang.syntax.tree import source_of
from tests.lua.differential.oracle import compile_error
from tests.support import ROOT, mark, snippet, unmarked

TYPOS = [None, None, ")", "(", "end", ",", "=", "then", "{", "}"]


@pytest.mark.parametrize(
    "marked",
    [
        "«x = 5»\n«-x»",
        "«x = 5\n  - 2»\n«x»",
        "«x = 5 -\n2»",
        "«1,\n2»",
        "«f»\n«(1)»\n«'a'»\n«{}»",
        "«f(\n1\n)»",
        "«if a then\nb = 1\nend»\n«b»",
        "«a = 1; b = 2 c = 3»",
        "«#t»",
        "«local a»\n«b = 1»",
        "«return»\n«1»",
        "«repeat\nuntil a»\n«-a»",
        "-- a note\n«1» -- another\n\n«[[a\nb]]»",
        "«s = ('abc')\n:upper()»\n«s»",
        "«x = f()\n.a\n\n-- a note\n:b()\n.c»\n«.5»",
        "«f()»\n«::a::»",
        "«x = 5»\n«- 2»",
        "«1»\r«2»\r\n«3»",
    ],
)
def test_worksheet_entries(marked):
    analysis = snippet(marked, ".luaexpr").analysis
    assert not analysis.parse.errors
    assert mark(unmarked(marked), [entry.span for entry in analysis.root.nodes]) == marked


@pytest.mark.parametrize("broken", ["f(1", "1 2", "{1,", "if a then", "'a", "x = = 1", ")", "end"])
def test_a_broken_entry_leaves_the_next_alone(broken):
    analysis = snippet(f"a = 1\n{broken}\nb = 2\nc = 3\n", ".luaexpr").analysis
    assert len(analysis.parse.errors) == 1
    assert [(entry.text, entry.is_broken) for entry in analysis.root.nodes[-1:]] == [
        ("c = 3", False)
    ]


@pytest.mark.parametrize(("depth", "errors"), [(190, []), (50_000, ["This nests more than 200"])])
@pytest.mark.parametrize(("opener", "closer"), ["()", "{}", ("- ", "")])
def test_nesting_is_limited(depth, errors, opener, closer):
    found = snippet(f"x = {opener * depth}1{closer * depth}").analysis.parse.errors
    assert [error.message[:24] for error in found] == errors


def test_an_edit_reuses_the_rest_of_one_big_table():
    before = snippet("return {\n" + "  {1, 2},\n" * 50 + "}").analysis.parse
    after = before.edited(TextEdit.insert(len(before.text) // 2, " "))
    old, new = ({id(n.element) for n in p.root.walk() if not n.is_token} for p in (before, after))
    assert len(new - old) < len(new) // 10


def check_typos(texts, count):
    """Each text parses. A typo gives errors just if it does in real Lua, and nearly always one."""
    chance, counts = random.Random(0), []
    for text in texts:
        parsed = parse(grammar(LUA54, is_worksheet=False), text)
        assert (source_of(parsed.tree), parsed.errors) == (text, ())
        for token in chance.choices(list(parsed.root.tokens()), k=count // len(texts)):
            extra = chance.choice(TYPOS)
            typo = parsed.edited(TextEdit(token.span, f" {extra} {token.text}" if extra else " "))
            assert bool(compile_error(typo.text, LUA54)) == bool(typo.errors), (typo.text, token)
            counts += [len(typo.errors)] if typo.errors else []
    assert counts.count(1) >= 0.97 * len(counts) > count / 2
    assert max(counts) <= 3


def test_one_typo_gives_one_error():
    check_typos([(ROOT / "tests" / "lua" / "inputs" / "queue.lua").read_text("utf-8")], 300)


@pytest.mark.skipif(not os.environ.get("LUA_CORPUS"), reason="LUA_CORPUS names no folder")
def test_one_typo_gives_one_error_in_other_peoples_files():
    paths = sorted(path for path in Path(os.environ["LUA_CORPUS"]).rglob("*.lua") if path.is_file())
    texts = [to_text(path.read_bytes()) for path in paths if path.stat().st_size < 8_000]
    texts = [text for text in texts if not compile_error(text, LUA54)]
    assert texts, "LUA_CORPUS has no small Lua 5.4 files"
    check_typos(random.Random(0).sample(texts, min(len(texts), 40)), 200)

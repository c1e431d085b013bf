"""A context is read in steps, which must change neither its value nor its mistakes."""

import json
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exprls.settings import json_reader, json_text
from exprls.settings.mistakes import Mistake
from tests.counting import seen, sees_at_least

SCALARS = [0, -1.5, 1 << 70, None, True, "", "a,]", '\\"{', "\\", "é😀"]
DAMAGE = [*'[]{}",:\\ 1', "", "", "NaN", ",,", '"a":', "[" * 201]


def value_from(chance, depth=0):
    if depth > 3 or chance.random() < depth / 5:
        return chance.choice(SCALARS)
    items = [value_from(chance, depth + 1) for _ in range(chance.randint(0, 4))]
    keys = chance.choices(["", "a", "b,", "}"], k=len(items))
    return chance.choice([items, dict(zip(keys, items, strict=True))])


def decoded(text, window):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(json_reader, "WINDOW", window)
        try:
            return repr(json_text.parse(text))
        except Mistake as mistake:
            return str(mistake), mistake.offset


def by_python(text):
    try:
        return repr(json.loads(text, parse_int=json_reader._integer))
    except json.JSONDecodeError as error:
        mistake = json_text._explained(error.msg, text, error.pos)
        return str(mistake), mistake.offset


@sees_at_least(values=50, mistakes=50)
@settings(max_examples=300)
@given(st.integers(0, 1 << 32).map(random.Random))
def test_any_window_gives_what_the_whole_text_gives(chance):
    text = json.dumps(value_from(chance), indent=chance.choice([None, 1]), ensure_ascii=False)
    for _ in range(chance.randint(0, 2)):
        at = chance.randint(0, len(text))
        text = text[:at] + chance.choice(DAMAGE) + text[at + chance.randint(0, 1) :]
    found = decoded(text, chance.choice([2, 3, 5, 9, 20, 60]))
    assert found == decoded(text, 1 << 20)
    assert "NaN" in text or "[" * 100 in text or found == by_python(text)
    seen["values" if isinstance(found, str) else "mistakes"] += 1


@pytest.mark.parametrize("member", ["1", '{"a": [1, "]"]}', "[" + "1," * 20_000 + "1]"])
def test_each_step_reads_about_a_window(member):
    text = '{"a": [' + ",".join([member] * (400_000 // len(member))) + "]}"
    assert len(list(json_text.parsing(text))) >= 2 * (len(text) // json_reader.WINDOW)


def test_an_answer_waits_for_a_large_context(editor):
    context = json.dumps({"rows": [{"n": n} for n in range(50_000)]})
    files = {"exprls.toml": 'context = "big.json"', "big.json": context}
    document = editor.open("rows[50000].‸n\nrowz", ".luaxp", files)
    assert "= 49999" in document.ask("hover")["contents"]["value"]
    assert "`rows`" in document.diagnostics("undefined-name")[0]["message"]

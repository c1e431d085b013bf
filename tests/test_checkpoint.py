"""What a checkpoint saves, and what it leaves alone."""

import random

import pytest

from exprlang.ide.worksheet import results_of
from exprlang.runtime.checkpoint import Checkpoint, Unsavable
from tests.ide.test_resuming import KINDS, opened
from tests.ide.worksheets import every_form, opening
from tests.support import snippet


def after_running(analysis):
    interpreter = analysis.interpreter(analysis.budget())
    list(results_of(analysis.file, interpreter, analysis.language.top_level(analysis.parse)))
    return interpreter


def checkpoint_of(interpreter):
    return Checkpoint(interpreter, interpreter.constants, lambda: None)


@pytest.mark.parametrize(("file", "dialect"), [(f, it) for f, each in KINDS for it in each])
def test_all_state_is_either_saved_or_declared_constant(file, dialect):
    """If this fails, keep the state in attributes, or add to the interpreter's `constants`."""
    forms = (form for form in every_form(file, random.Random(1)) if "coroutine" not in form)
    analysis = opened(file, opening(file) + "".join(forms), dialect)
    interpreter = analysis.interpreter(analysis.budget())
    for _ in results_of(analysis.file, interpreter, analysis.language.top_level(analysis.parse)):
        assert checkpoint_of(interpreter).size


@pytest.mark.parametrize(
    ("file", "text"),
    [
        (".luaexpr", "function f(x) %s end\nfor i = 1, 3000 do f(i) end"),
        (".le", 'f = FUNCTION("?", x = ARG[0]; %s x);\nf(1)'),
    ],
)
def test_code_is_not_saved(file, text):
    """If this fails, declare the type of the compiled code among the interpreter's `constants`."""
    sheets = (snippet(text % ("x = x + 1; " * count), file).analysis for count in (1, 5))
    small, large = (checkpoint_of(after_running(each)).size for each in sheets)
    assert small == large


@pytest.mark.parametrize("file", [".luaexpr", ".luaxp", ".le"])
def test_the_context_is_not_saved(file):
    contexts = ({"data": {"rows": [[0]] * count, "n": 1}} for count in (1, 500))
    sheets = (snippet("data.n", file, context=each).analysis for each in contexts)
    small, large = (checkpoint_of(after_running(each)).size for each in sheets)
    assert small == large


def test_an_attribute_needs_no_declaration():
    interpreter = after_running(snippet("1", ".luaexpr").analysis)
    count = 0

    def bump():
        nonlocal count
        count += 1

    interpreter.sandbox.novelty = novelty = {"list": [1], "set": {2}, "function": bump}
    checkpoint = checkpoint_of(interpreter)
    for _ in range(2):
        novelty["list"].append(3)
        novelty.pop("set").clear()
        bump()
        interpreter.sandbox.novelty = interpreter.sandbox.later = None
        checkpoint.restore()
        assert interpreter.sandbox.novelty is novelty
        assert (novelty, count) == ({"list": [1], "set": {2}, "function": bump}, 0)
        assert not hasattr(interpreter.sandbox, "later")


@pytest.mark.parametrize("state", [(it for it in "ab"), iter([1]), bytearray()])
def test_what_cannot_be_copied_is_refused(state):
    interpreter = after_running(snippet("1", ".luaexpr").analysis)
    interpreter.sandbox.novelty = [(state,)]
    with pytest.raises(Unsavable):
        checkpoint_of(interpreter)

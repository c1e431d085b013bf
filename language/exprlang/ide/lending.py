"""Which example lends its values to a function, where several run it."""

from collections.abc import Iterable, Sequence

from exprlang.ide.analysis import Analysis
from exprlang.ide.history import Take
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span


def nearest(analysis: Analysis, examples: Iterable[Cursor], offset: int) -> Cursor:
    """By lines. Of two as near, the one above, which is where a function's own examples are."""
    line_of = analysis.lines.line_of
    return min(examples, key=lambda example: abs(line_of(example.start) - line_of(offset)))


def nearest_take(analysis: Analysis, takes: Sequence[Take], offset: int) -> Take:
    by_example = {take.entry: take for take in takes}
    return by_example[nearest(analysis, by_example, offset)]


def lenders(analysis: Analysis, caret: int | None) -> dict[Span, Take]:
    """For each outermost function, of the examples that ran it, the nearest the caret or itself."""
    return {
        function: nearest_take(analysis, takes, function.start if caret is None else caret)
        for function, takes in analysis.run.takes_by_function().items()
    }


def title_of(analysis: Analysis, example: Cursor) -> str:
    return f"the example on line {analysis.lines.line_of(example.start) + 1}"

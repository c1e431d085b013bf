"""Comment lines like `-- >>> f(1)`, whose code is parsed as a worksheet's entry."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from typing import Final, NamedTuple, Protocol

from exprlang.syntax import ast
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.grammar import Grammar
from exprlang.syntax.kinds import END_OF_FILE, ROOT
from exprlang.syntax.lines import line_end, line_start
from exprlang.syntax.search import tokens_holding
from exprlang.syntax.text import Span
from exprlang.syntax.tree import Element, Node, Token

PROMPT: Final = ">>>"

_PROMPT = re.compile(rf"{PROMPT}(?<=[ \t]{PROMPT})[ \t]+")
_LONGEST_LEAD_IN = 200
_NOTHING = Token(END_OF_FILE, "")


class _Parsed(Protocol):
    @property
    def tree(self) -> Node: ...

    @property
    def errors(self) -> Sequence[Diagnostic]: ...


class Example(NamedTuple):
    entry: Cursor  # it sees the file's top-level locals, and those of the examples before it
    code: Span  # from the prompt to the end of the line
    errors: Sequence[Diagnostic]  # with any, it is only meant as an example, and does not run


class Examples(NamedTuple):
    """Their ROOT spans the file. It follows the last statement, which does not know of it."""

    root: Cursor
    all: Sequence[Example] = ()

    @property
    def runnable(self) -> list[Example]:
        return [example for example in self.all if not example.errors]

    def at(self, offset: int) -> Example | None:
        index = bisect_right(self.all, offset, key=lambda example: example.code.start) - 1
        return self.all[index] if index >= 0 and offset <= self.all[index].code.end else None


def examples_in(
    root: Cursor, text: str, grammar: Grammar, parse: Callable[[Grammar, str], _Parsed]
) -> Examples:
    syntax, end = grammar.examples, 0
    children: list[Element] = []
    found: list[tuple[Span, Sequence[Diagnostic]]] = []
    for code in _after_prompts(root, text, grammar):
        assert syntax
        parsed = parse(syntax.grammar, code.of(text))
        entries = ast.nodes_in(parsed.tree.children)
        is_prose = parsed.errors and not syntax.attempt.match(code.of(text))
        if len(entries) == 1 and not is_prose:
            children += (Token(END_OF_FILE, "", text[end : code.start]), entries[0])
            end = code.start + entries[0].width
            found.append((code, [error.shifted(code.start) for error in parsed.errors]))
    if not found:
        return Examples(Cursor(Node(ROOT, (_NOTHING,))))
    own = place_of_examples(root, (*children, Token(END_OF_FILE, "", text[end:])))
    return Examples(own, [Example(e, *rest) for e, rest in zip(own.nodes, found, strict=True)])


def place_of_examples(root: Cursor, children: tuple[Element, ...] = (_NOTHING,)) -> Cursor:
    """A ROOT after a program's last statement."""
    body = ast.Root.first.at(root)
    return Cursor(Node(ROOT, children), 0, body, len(body.element.children))


def _after_prompts(root: Cursor, text: str, grammar: Grammar) -> Iterator[Span]:
    """Only in a comment that has its line to itself, and so not in a long comment or a string."""
    if grammar.examples is None:
        return
    starts: dict[int, int] = {}  # of the code, by that of its comment
    for prompt in _PROMPT.finditer(text):
        window = max(prompt.start() - _LONGEST_LEAD_IN, 0)
        start = window + line_start(text[window : prompt.start()], prompt.start() - window)
        is_line = not start or text[start - 1] in "\r\n"
        if is_line and (opener := grammar.examples.opener.fullmatch(text, start, prompt.start())):
            starts[opener.start("comment")] = prompt.end()
    for token in tokens_holding(root, list(starts)) if starts else ():
        for comment in grammar.lexicon.comments(text[token.offset : token.start]):
            if code := starts.get(token.offset + comment.start):
                yield Span(code, line_end(text, code))

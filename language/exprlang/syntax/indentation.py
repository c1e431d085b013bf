"""Reads the indentation to tell which bracket or block lost its closer, or gained one."""

from dataclasses import dataclass

from exprlang.syntax.grammar import Grammar
from exprlang.syntax.lines import indent_width
from exprlang.syntax.patch import Patch
from exprlang.syntax.tree import MID_LINE, Token

# How many tokens to read on, once the outermost opener has plainly ended.
_LOOKAHEAD = 2_000


@dataclass
class _Opener:
    kind: str
    line: int
    indent: int
    has_body: bool = False  # something follows it on its line, or indented below it
    closer_due: int | None = None  # where the indentation says that it ends
    is_aligned: bool | None = None  # whether the closer that it got lines up with it


def suspects(grammar: Grammar, text: str, start: int, end: int) -> list[Patch]:
    """Patches that would make the brackets and blocks agree with the layout, likeliest first."""
    reader = _Reader(grammar, indent_width(text, start))
    offset, countdown = start, _LOOKAHEAD
    for token in grammar.lexicon.scan(text, start):
        reader.read(token, offset)
        offset += token.width
        countdown -= bool(reader.open and reader.open[0].closer_due)
        if not token.text or offset > end or not countdown:
            break
    return reader.suspects()


class _Reader:
    def __init__(self, grammar: Grammar, indent: int) -> None:
        self.open: list[_Opener] = []
        self._grammar = grammar
        self._closers = set(grammar.pairs.values())
        self._line = 0
        self._indent = indent
        self._terminator_at: int | None = None  # if the last token was one
        self._ended: list[_Opener] = []
        self._extra: list[Patch] = []
        self._closed_mid_line: list[tuple[_Opener, int]] = []

    def read(self, token: Token, offset: int) -> None:
        if token.indent != MID_LINE or not token.text:
            self._start_line(token, self._terminator_at or offset)
        self._terminator_at = offset if token.kind == self._grammar.terminator else None
        top = self.open[-1] if self.open else None
        if top and top.kind in self._grammar.dividers.get(token.kind, ()):
            top.has_body = False
            return
        if token.kind in self._closers:
            self._close(token, offset)
        elif top and top.closer_due is None:
            top.has_body = True
        if token.kind in self._grammar.pairs:
            self.open.append(_Opener(token.kind, self._line, self._indent))

    def suspects(self) -> list[Patch]:
        likely, unlikely = list(self._extra), list[Patch]()
        for opener in self._ended:
            is_innocent = opener.is_aligned or (opener.is_aligned is None and not opener.has_body)
            patch = Patch(opener.closer_due or 0, self._grammar.pairs[opener.kind])
            (unlikely if is_innocent else likely).append(patch)
        return sorted(likely, key=lambda patch: patch.offset) + unlikely

    def _start_line(self, token: Token, offset: int) -> None:
        self._line += 1
        self._indent = indent = token.indent if token.text else MID_LINE
        self._extra += [Patch(at, None) for was, at in self._closed_mid_line if indent > was.indent]
        self._closed_mid_line.clear()
        for opener in reversed(self.open):
            if indent > opener.indent or opener.closer_due is not None:
                break
            if indent == opener.indent and self._belongs_to(opener, token):
                break
            opener.closer_due = offset
            self._ended.append(opener)

    def _belongs_to(self, opener: _Opener, token: Token) -> bool:
        return token.kind == self._grammar.pairs[
            opener.kind
        ] or opener.kind in self._grammar.dividers.get(token.kind, ())

    def _close(self, token: Token, offset: int) -> None:
        kinds = [self._grammar.pairs[opener.kind] for opener in self.open[:-4:-1]]
        if token.kind not in kinds:
            return
        for _ in range(kinds.index(token.kind)):
            self.open.pop().is_aligned = False
        opener = self.open.pop()
        opener.is_aligned = opener.indent == self._indent
        if opener.line == self._line:
            return
        if token.indent > opener.indent:
            self._extra.append(Patch(offset, None))
        elif token.indent == MID_LINE:
            self._closed_mid_line.append((opener, offset))

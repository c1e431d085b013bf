"""Takes a file's tokens in order, with what may stand between them, and makes a `Document`.

Comments, frozen text and tokens that would fuse are dealt with here, so formatters ignore them.
"""

import sys
from collections.abc import Sequence
from functools import lru_cache

from exprlang.layout.document import ENDLESS, Break, Document, Group, Place, Separator, Shape, When
from exprlang.layout.gap import Gap, Gaps
from exprlang.layout.style import width_of
from exprlang.syntax.lexer import Lexicon
from exprlang.syntax.lines import LINE_END
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import BYTE_ORDER_MARK, Span
from exprlang.syntax.tree import Element, Token

_NO_SPACE_AFTER = ("(", "[", "{")
_NO_SPACE_BEFORE = (")", "]", "}", ",", ";")
_NOWHERE = Span(sys.maxsize, sys.maxsize)


class Builder:
    def __init__(self, parse: Parse, frozen: Sequence[Span]) -> None:
        """`frozen` are runs of whole lines to leave as they are, in order and apart."""
        self.document = Document()
        self._text = parse.text
        self._lexicon = parse.grammar.lexicon
        self._gaps = Gaps(self._lexicon)
        self._offset = 0  # the end of the last token
        self._done = int(parse.text.startswith(BYTE_ORDER_MARK))  # where the next gap starts
        self._position = 0
        self._previous = ""
        self._group = Group(None, is_indented=False, is_broken=True)
        self._space = ""
        self._break: Break | None = None
        self._opened: list[Group] = []  # these start after the coming gap
        self._closed: list[Group] = []  # these end at the next break
        self._holes: list[Span] = []
        self._body: tuple[Group, int] | None = None  # the last one closed, with its end offset
        self._later_frozen = iter(frozen)
        self._frozen = next(self._later_frozen, _NOWHERE)
        self._is_after_frozen = False

    # Questions about the source

    def gap_before(self, element: Element) -> Gap:
        return self._gaps[first_token(element).trivia]

    def starts_line(self, element: Element) -> bool:
        return bool(element.lead) and self.gap_before(element).has_newline

    @property
    def is_after_body(self) -> bool:
        return self._body is not None and self._body[1] == self._offset

    # Groups

    def open(self, shape: Shape = Shape.PLAIN, *, indents: bool = False) -> None:
        """Starts a group. What it holds is indented from its first break on, or with `indents`."""
        self._group = Group(self._group, self._group.indents, shape, indents=indents)
        self._opened.append(self._group)

    def hug_last(self) -> None:
        """If a body has just ended, lets it break in place of the current group."""
        if self._body and self.is_after_body:
            self._group.last = self._body[0]

    def close(self) -> None:
        group, holes = self._group, self._holes
        assert group.parent
        self._start_groups()
        self._group = group.parent
        group.latest = None  # or the document would be cyclic, and wait for the collector
        self._closed.append(group)
        first = len(holes)
        while first and holes[first - 1].start >= group.start:
            first -= 1
        if _hugs(group, holes[first:]):
            group.holes = holes[first:]
        else:
            del holes[first:]
        if group.shape is Shape.BODY and group.inside:
            self._body = group, self._offset
            if group.inside.end - group.inside.start >= ENDLESS:
                holes.append(group.inside)

    # What goes before the next token

    def space(self) -> None:
        self._space = " "

    def line(
        self, flat: str = " ", when: When = When.GROUP, *, depth: int = 1, was_broken: bool = False
    ) -> None:
        """A break of the current group."""
        self._start_groups()
        self._group.indents = bool(depth)
        self._break = Break(self._group, flat, when, depth, depth, was_broken=was_broken)

    def closing_line(self, flat: str, when: When = When.GROUP, *, comment_depth: int = 1) -> None:
        """The break before a closer."""
        self._start_groups()
        self._group.indents = False
        self._break = Break(self._group, flat, when, 0, comment_depth, is_closing=True)

    def separated_line(self, flat: str, written: Token | None, usual: str, closer: Token) -> None:
        """The break before a list's closer, with a separator only if it is taken."""
        end = self._offset + (written.width if written else 0)
        is_fixed = end + closer.width > self._frozen.start
        if written and (is_fixed or self._gaps[written.trivia].comments):
            self.token(written)
            is_fixed = True
        self.closing_line(flat)
        if self._break and not is_fixed:
            old = self._text[self._offset : end]
            self._break.separator = Separator(self._offset, old, written.text if written else usual)
            self._offset = self._done = end

    # Tokens

    def skips(self, element: Element) -> bool:
        """Passes over an element if all of it is frozen."""
        end = self._offset + element.width
        if end <= self._frozen.start:
            return False
        start = self._offset + element.lead
        self._pass_frozen_before(start)
        if start < self._frozen.start or end > self._frozen.end:
            return False
        self._enter_frozen(start)
        self._offset = end
        return True

    def token(self, token: Token) -> None:
        if self._offset + token.width > self._frozen.start and self.skips(token):
            return
        text = token.text
        self._offset = end = self._offset + token.width
        before = self._text[self._done : end - len(text)]
        if before == self._space and not self._break:
            self._position += len(before)
        else:
            self._add_gap(before, text)
        if self._opened:
            self._start_groups()
        if text.isascii() and text.isprintable():
            self._position += len(text)
        else:
            self._add_lines(text)
        self._done, self._previous, self._space = end, text, ""

    def finish(self, end_of_file: Token) -> Document:
        self.closing_line("", When.ALWAYS, comment_depth=0)
        if not self.skips(end_of_file):
            self.token(end_of_file)
        self._group.latest = None
        self._end_groups(self._position)
        return self.document

    def _add_gap(self, text: str, following: str) -> None:
        gap, rule = self._gaps[text], self._break
        self._break = None
        is_forced = gap.ends_line or self._is_after_frozen
        if rule or is_forced:
            self._add_break(rule or self._continuation(), gap, following, is_forced=is_forced)
        else:
            spaces = self._flat(gap, self._space, following)
            self.document.changes += gap.changes(self._done, spaces)
            self._position += _flat_width(gap, spaces)

    def _flat(self, gap: Gap, space: str, following: str) -> list[str]:
        if gap.comments:
            return gap.flat(
                space if self._previous in _NO_SPACE_AFTER else " ",
                space if following in _NO_SPACE_BEFORE else " ",
            )
        if not space and gap.spaces[0] and _fuse(self._lexicon, self._previous, following[:8]):
            return [" "]
        return [space]

    def _continuation(self) -> Break:
        """The break after a comment in a place where the formatter has none."""
        group = self._opened[0].parent if self._opened else self._group
        assert group
        own = Group(group, group.indents, start=self._position, is_broken=True)
        self.document.parts.append(own)
        return Break(own, "", When.ALWAYS, 1, 1)

    def _add_break(self, rule: Break, gap: Gap, following: str | None, *, is_forced: bool) -> None:
        """`following` is None before frozen text."""
        group, start = rule.group, self._position
        rule.was_broken |= gap.has_newline
        if rule.when is When.ALWAYS or (
            gap.has_newline and (rule.when is When.KEPT or (rule.is_closing and gap.comments))
        ):
            is_forced = True
        flat = [] if is_forced else self._flat(gap, rule.flat, following or "")
        self._position = end = start + (ENDLESS if is_forced else _flat_width(gap, flat))
        line_end = start + bool(rule.separator)
        self._end_groups(line_end)
        if not group.latest or rule.when is When.FILL:
            group.was_broken |= rule.was_broken
        item_start = group.start
        if group.latest:
            group.latest.item_end, item_start = line_end, group.latest.end
        group.latest = Place(
            rule, gap, self._done, flat, start, end, is_forced, following is None, item_start
        )
        group.inside = Span(group.inside.start if group.inside else start, end)
        group.is_broken |= is_forced
        self.document.parts.append(group.latest)
        self._is_after_frozen = False

    def _add_lines(self, text: str) -> None:
        first, *others = LINE_END.split(text)
        self._position += width_of(first)
        if others:
            self._end_groups(self._position)
            self._holes.append(Span(self._position, self._position + ENDLESS))
            self._position += ENDLESS
            self.document.parts.append(self._position)
            self._position += width_of(others[-1])

    def _start_groups(self) -> None:
        for group in self._opened:
            group.start = self._position
        self.document.parts += self._opened
        self._opened.clear()

    def _end_groups(self, position: int) -> None:
        for group in self._closed:
            group.end = position
        self._closed.clear()

    # Frozen text

    def _pass_frozen_before(self, offset: int) -> None:
        while self._frozen.end <= offset and self._frozen.end < len(self._text):
            self._add_frozen()
            self._frozen = next(self._later_frozen, _NOWHERE)

    def _add_frozen(self) -> None:
        if self._is_after_frozen and self._done == self._frozen.end:
            return
        if self._done < self._frozen.start:
            gap = self._gaps[self._text[self._done : self._frozen.start]]
            self._add_break(self._break or self._continuation(), gap, None, is_forced=True)
        self.document.parts.append(self._position)
        self._done, self._is_after_frozen = self._frozen.end, True

    def _enter_frozen(self, start: int) -> None:
        """Accounts for the gap before a frozen element, which starts at `start`."""
        if self._offset <= self._frozen.start:
            self._add_frozen()
        elif self._break:
            group, position = self._break.group, self._position
            group.is_pinned = True
            group.was_broken |= self._gaps[self._text[self._offset : start]].has_newline
            group.inside = Span(group.inside.start if group.inside else position, position)
        self._start_groups()
        self._break, self._space = None, ""


def first_token(element: Element) -> Token:
    """The first token with any text. The element must have one."""
    while not isinstance(element, Token):
        element = next(child for child in element.children if child.width)
    return element


def _hugs(group: Group, holes: list[Span]) -> bool:
    # Once the group is broken, a table that merely did not fit looks like one that its author
    # expanded. Hugging it then would make a second formatting differ from the first.
    if group.shape is not Shape.HUGGING and group.shape is not Shape.LONE:
        return False
    return not group.was_broken or (group.last is not None and holes == [group.last.inside])


def _flat_width(gap: Gap, spaces: list[str]) -> int:
    if not gap.comments:
        return len(spaces[0])
    return sum(map(len, spaces)) + sum(map(width_of, gap.comments))


@lru_cache(maxsize=4096)
def _fuse(lexicon: Lexicon, first: str, second: str) -> bool:
    """Whether two tokens would be read differently with nothing between them."""
    return next(lexicon.scan(f" {first}{second}", 0)).text != first

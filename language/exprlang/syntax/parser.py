"""The recursive-descent and Pratt core. A language subclasses `Parser` with its rules.

Rules never fail: they report an error, and go on with a missing token or an error node. They
need only modest recovery, because `repair` takes over where one mistake sets off several errors.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Final, NamedTuple

from exprlang.syntax import messages
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.kinds import BINARY, END_OF_FILE, ERROR, IDENTIFIER, UNARY
from exprlang.syntax.lexer import Lexicon
from exprlang.syntax.operators import Operator, OperatorTable
from exprlang.syntax.patch import patched
from exprlang.syntax.reuse import Reuse
from exprlang.syntax.text import Span
from exprlang.syntax.tree import BROKEN, MID_LINE, Element, Node, Token, last_token

MAX_NESTING: Final = 200
MAX_ERRORS: Final = 2_000
_CHILDREN_A_CHARACTER = 2  # looking at this many for reuse costs as much as reading a character
_CHARACTERS_A_POLL = 1_000

BRACKETS: Final = {"(": ")", "[": "]", "{": "}"}

Poll = Callable[[], None]  # lets other work in; see `runtime.scheduling`


@dataclass(frozen=True)
class Vocabulary:
    """The part of a `Grammar` that rules work with."""

    lexicon: Lexicon
    operators: OperatorTable
    # Each opening bracket or keyword, with its closer.
    pairs: Mapping[str, str] = field(default_factory=lambda: BRACKETS, kw_only=True)


class ParseError(NamedTuple):
    """The parser could not go on by the rules. It may be a mere echo of an earlier error."""

    offset: int  # the end of the last token read
    diagnostic: Diagnostic
    unbalanced: int | None  # where the opener or closer is that lacks its partner, if that is why


class Attempt(NamedTuple):
    tree: Node
    errors: list[ParseError]
    violations: list[Diagnostic]  # understood but not allowed; these are never echoes
    patches: Mapping[int, str | None]


class _TooDeep(Exception):
    pass


class TooManyErrors(Exception):
    """A trial has as many errors as the parse that it was to improve on."""


class Parser(ABC):
    def __init__(self, grammar: Vocabulary, text: str) -> None:
        self.grammar = grammar
        self.text = text
        self.offset = 0  # the end of the previous token, where the current one's trivia starts
        self.previous = self.token = Token(END_OF_FILE, "")
        # How many brackets and blocks are open. Outside all of them an unindented line starts a
        # new entry, so a language without that rule starts at 1.
        self.enclosed = 0
        self._prefix = grammar.operators.prefix
        self._infix = grammar.operators.infix
        self._scan = partial(grammar.lexicon.scan, text)
        self._errors: list[ParseError] = []
        self._violations: list[Diagnostic] = []
        self.poll: Poll | None = None
        self._complaints = self._polled_at = 0
        self._depth = self._deepest = self._reused = 0

    @abstractmethod
    def root(self) -> Node:
        """Parses the whole text into a ROOT that ends with the END_OF_FILE token."""

    @abstractmethod
    def operand(self) -> Node:
        """Parses what stands between operators, or returns `missing_expression()`."""

    def attempt(
        self, reuse: Reuse | None, patches: Mapping[int, str | None], to_beat: int | None = None
    ) -> Attempt:
        """Raises TooManyErrors on finding `to_beat` errors."""
        self._to_beat = to_beat
        self._reuse = reuse
        self._patches = patches
        self._seek(0)
        tree = self.root()
        if self._complaints:  # some are made outside any item
            tree.flags |= BROKEN
        return Attempt(tree, self._errors, self._violations, patches)

    @property
    def effort(self) -> int:
        """So far, in characters read."""
        seen = self._reuse.children_seen if self._reuse else 0
        return self.offset - self._reused + seen // _CHILDREN_A_CHARACTER

    # Tokens

    def bump(self) -> Token:
        self.previous = token = self.token
        self.offset += token.width
        self.token = self._peeked.pop() if self._peeked else self._next()
        return token

    def peek(self) -> Token:
        """The token after the current one. Look no further than the token after an item."""
        if not self._peeked:
            self._peeked.append(self._next())
        return self._peeked[0]

    @property
    def span(self) -> Span:
        """The current token's."""
        return Span(self.offset + self.token.lead, self.offset + self.token.width)

    @property
    def previous_span(self) -> Span:
        return Span(self.offset - len(self.previous.text), self.offset)

    def at_new_entry(self) -> bool:
        return not (self.token.indent or self.enclosed)

    def at_assigning_entry(self) -> bool:
        return self.at_new_entry() and self.token.kind == IDENTIFIER and self.peek().kind == "="

    def expect(self, kind: str) -> Token:
        return self.bump() if self.token.kind == kind else self.missing(kind)

    def missing(self, kind: str) -> Token:
        self.error(messages.missing_after(kind, self.previous, self.offset))
        return Token.missing(kind)

    def open(self) -> tuple[Token, int]:
        """Takes an opening bracket or keyword. Pass the offset that it returns to `close`."""
        self.enclosed += 1
        return self.bump(), self.offset

    def close(self, opener: Token, opener_end: int) -> Token:
        self.enclosed -= 1
        closer = self.grammar.pairs[opener.kind]
        if self.token.kind == closer:
            return self.bump()
        span = Span(opener_end - len(opener.text), opener_end)
        self.error(messages.unclosed(self.text, span, closer, self.previous_span), span.start)
        return Token.missing(closer)

    def lacks_comma(self, first: Token) -> bool:
        """Whether the layout says that a list goes on after the item that began with `first`."""
        return self.token.indent == MID_LINE or MID_LINE < first.indent <= self.token.indent

    def has_left_arguments(self, first: Token) -> bool:
        """Two unindented lines in a row are likelier the code after an unclosed call."""
        return first.indent == self.token.indent == 0 and self.token.kind != ","

    # Errors

    def error(self, diagnostic: Diagnostic, unbalanced: int | None = None) -> None:
        self._complaints += 1
        if self._errors and self._errors[-1].offset == self.offset:
            if self._errors[-1].unbalanced is None:
                self._errors[-1] = self._errors[-1]._replace(unbalanced=unbalanced)
        elif len(self._errors) < MAX_ERRORS:
            self._errors.append(ParseError(self.offset, diagnostic, unbalanced))
            if len(self._errors) == self._to_beat:
                raise TooManyErrors

    def violation(self, diagnostic: Diagnostic) -> None:
        """Reports something that parsed well and is not allowed. Its item counts as broken."""
        self._complaints += 1
        self._violations.append(diagnostic)

    def missing_expression(self) -> Node:
        token, previous = self.token, self.previous
        if not previous.text or (token.text and token.indent == MID_LINE):
            message = f"Expected an expression before {messages.name_of(token)}"
            self.error(Diagnostic(self.span, message))
        else:
            message = f"Expected an expression after {messages.name_of(previous)}"
            self.error(Diagnostic(self.previous_span, message))
        return Node.broken(ERROR)

    def skip(self, until: Collection[str] = ()) -> Node:
        """Reports the current token, and skips on to the next line or a token in `until`."""
        token, start = self.token, self.span.start
        if token.kind in self.grammar.pairs.values():
            self.error(messages.unmatched(token, start), unbalanced=start)
        else:
            self.error(messages.unexpected(token, start))
        skipped = [self.bump()]
        while self.token.indent == MID_LINE and self.token.text and self.token.kind not in until:
            skipped.append(self.bump())
        return Node.broken(ERROR, tuple(skipped))

    # Rules

    def expression(self, limit: int = 0) -> Node:
        """expression: (prefix expression | operand) {infix expression}, tighter than `limit`"""
        self._depth = depth = self._depth + 1
        if depth > self._deepest:
            self._deepen()
        if operator := self._prefix.get(self.token.kind):
            left = Node(UNARY, (self.bump(), self.expression(operator.right)))
        else:
            left = self.operand()
        while (operator := self._infix.get(self.token.kind)) and operator.left > limit:
            if self.at_new_entry():
                break
            left = self.infix(left, operator)
        self._depth = depth - 1
        return left

    def item_expression(self, limit: int = 0) -> Node:
        """The expression of an item, which has already counted as a level of nesting."""
        self._depth -= 1
        node = self.expression(limit)
        self._depth += 1
        return node

    def infix(self, left: Node, operator: Operator) -> Node:
        return Node(BINARY, (left, self.bump(), self.expression(operator.right)))

    def items(
        self,
        list_kind: str,
        item: Callable[[], Node | None],
        is_last: Callable[[Element], bool] | None = None,
    ) -> list[Element]:
        """The children of a `list_kind` node, up to where `item` gives None.

        These are the units of incremental parsing. Unless it reports an error, `item` must depend
        on nothing but its own tokens and the one after them.
        """
        items: list[Element] = []
        while self._reused_run(list_kind, items) or self._new_item(item, items):
            if is_last and is_last(items[-1]):
                break
        return items

    def _reused_run(self, list_kind: str, items: list[Element]) -> bool:
        if self._reuse is None or self.token.flags & BROKEN:
            return False
        run = self._reuse.run_at(self.offset, list_kind, MAX_NESTING - self._depth)
        if run is None:
            return False
        items += run.items
        self._deepest = max(self._deepest, self._depth + run.height)
        self._reused += run.width
        self.previous = last_token(items[-1])
        self._seek(self.offset + run.width)
        return True

    def _new_item(self, item: Callable[[], Node | None], items: list[Element]) -> bool:
        if self.poll and self.offset - self._polled_at > _CHARACTERS_A_POLL:
            self._polled_at = self.offset
            self.poll()
        start, complaints, enclosed = self.offset, self._complaints, self.enclosed
        depth, deepest = self._depth, self._deepest
        self._depth = depth + 1
        self._deepen()
        try:
            node = item()
        except _TooDeep:
            if depth:
                raise
            self.enclosed = enclosed
            node = self._refuse_nesting(start)
        if node is not None:
            node.height = self._deepest - depth
            if self._complaints != complaints:
                node.flags |= BROKEN
            items.append(node)
        self._depth = depth
        if deepest > self._deepest:
            self._deepest = deepest
        return node is not None

    def _deepen(self) -> None:
        self._deepest = self._depth
        if self._depth > MAX_NESTING:
            raise _TooDeep

    def _refuse_nesting(self, start: int) -> Node:
        """Turns the top-level item at `start` into a flat error node."""
        reached = self.offset
        self.violation(Diagnostic(self.span, f"This nests more than {MAX_NESTING} levels deep"))
        self._seek(start)
        closers = set(self.grammar.pairs.values())
        skipped = []
        unclosed = 0
        while self.token.kind != END_OF_FILE and (
            self.offset <= reached or self.token.indent or unclosed > 0
        ):
            unclosed += (self.token.kind in self.grammar.pairs) - (self.token.kind in closers)
            skipped.append(self.bump())
        return Node.broken(ERROR, tuple(skipped))

    def _seek(self, offset: int) -> None:
        tokens = self._scan(offset)
        if self._patches:
            tokens = patched(tokens, offset, self._patches)
        self._next: Callable[[], Token] = tokens.__next__
        self._peeked: list[Token] = []
        self.offset = offset
        self.token = self._next()

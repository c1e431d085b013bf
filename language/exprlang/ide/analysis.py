"""One version of one document, and what has been worked out about it so far."""

from collections.abc import Sequence
from threading import Event, RLock
from typing import Final

from exprlang.ide.sheet import Sheet
from exprlang.languages.language import Language
from exprlang.runtime.budget import ON_REQUEST, WHILE_TYPING, Allowance, Budget
from exprlang.runtime.host import Host
from exprlang.runtime.interpreter import Outcome, attempt
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Sandbox
from exprlang.runtime.value import BRIEF, DisplaySize, Value, show
from exprlang.semantics.model import Semantics
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.lines import LineIndex
from exprlang.syntax.parse import Parse, parse
from exprlang.syntax.text import TextEdit, difference

MAX_DOCUMENT: Final = 10 << 20
TOO_LARGE: Final = f"This document is too large: exprls reads up to {MAX_DOCUMENT >> 20} MB"


class Analysis:
    """Making one costs nothing: each part is computed when first asked for, from any thread.

    A live one serves an editor: its worksheet runs in the background on a short budget, and
    records every subexpression. Otherwise the run has the long budget and records nothing.
    """

    def __init__(
        self,
        language: Language,
        text: str,
        host: Host | None = None,
        ignored: frozenset[str] = frozenset(),
        *,
        is_live: bool = True,
    ) -> None:
        self.language = language
        self.text = text
        self.host = host or Host()
        self.ignored = ignored  # diagnostic codes
        self.is_live = is_live
        self.is_too_large = _is_too_large(text)
        self._stop = Event()
        self._lock = RLock()
        self._lines: LineIndex | None = None
        self._parse: Parse | None = None
        self._earlier: Analysis | None = None  # a version whose parse this one's can reuse
        self._semantics: Semantics | None = None
        self._sheet: Sheet | None = None

    def edited(self, edit: TextEdit) -> "Analysis":
        lines = self.lines.edited(edit)
        later = Analysis(self.language, lines.text, self.host, self.ignored, is_live=self.is_live)
        later._lines = lines
        later._earlier = self._earlier or self
        return later

    def in_dialect(self, language: Language) -> "Analysis":
        """The same text by the rules of a dialect that can share its tree."""
        other = Analysis(language, self.text, self.host, is_live=self.is_live)
        other._parse = self.parse
        return other

    def cancel(self) -> None:
        """Makes the work that is under way, and any later evaluation, raise Cancelled."""
        self._stop.set()

    def budget(self, allowance: Allowance | None = None) -> Budget:
        return Budget(allowance or (WHILE_TYPING if self.is_live else ON_REQUEST), self._stop)

    @property
    def lines(self) -> LineIndex:
        if self._lines is None:
            self._lines = LineIndex(self.text)
        return self._lines

    @property
    def parse(self) -> Parse:
        """Of an empty text, if the document is too large."""
        with self._lock:
            if self._parse is None:
                self._parse = self._read()
                self._earlier = None
            return self._parse

    @property
    def root(self) -> Cursor:
        return self.parse.root

    @property
    def semantics(self) -> Semantics:
        with self._lock:
            if self._semantics is None:
                self._semantics = self.language.semantics(self.parse, self.host)
            return self._semantics

    @property
    def sheet(self) -> Sheet:
        """The run of a file that is run. Asking for it starts it."""
        with self._lock:
            if self._sheet is None:
                self._sheet = Sheet(self)
            return self._sheet

    def show(self, raws: Sequence[Raw], size: DisplaySize = BRIEF) -> tuple[Value, ...]:
        """Raises Unknown if a value has a part that is not known."""
        share = DisplaySize(size.items // max(len(raws), 1), size.characters // max(len(raws), 1))
        shown = tuple(show(raw, self.language.describe, share) for raw in raws[: size.items])
        return shown if len(raws) <= size.items else (*shown, Value.rest(len(raws) - size.items))

    def fold(self, expression: Cursor) -> Outcome:
        """The values of an expression, if it is constant."""
        if expression.is_broken:
            return Outcome(stop=Unknown("it has a syntax error", expression.span))
        folder = self.semantics
        sandbox = Sandbox(self.host, self.budget(), is_folding=True)
        sandbox.budget.admit(expression.element.width)
        return attempt(
            sandbox, expression.span, lambda: folder.fold(expression, sandbox), self.show
        )

    def _read(self) -> Parse:
        if not self.is_too_large:
            try:
                if self._earlier:
                    earlier = self._earlier.parse
                    return earlier.edited(difference(earlier.text, self.text))
                return parse(self.language.grammar, self.text)
            except MemoryError:
                self.is_too_large = True
        return parse(self.language.grammar, "")


def _is_too_large(text: str) -> bool:
    if len(text) * 4 <= MAX_DOCUMENT or len(text) > MAX_DOCUMENT:
        return len(text) > MAX_DOCUMENT
    return len(text.encode("utf-8", "replace")) > MAX_DOCUMENT

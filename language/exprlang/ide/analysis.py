"""What every feature starts from: one revision of one file, in its project."""

from contextlib import AbstractContextManager, nullcontext
from functools import cached_property, partial
from typing import NamedTuple

from exprlang.ide.history import History
from exprlang.ide.run import Run
from exprlang.ide.runner import Runner
from exprlang.ide.worksheet import SEED, Script, interpreter_of
from exprlang.languages.language import Language
from exprlang.project import queries
from exprlang.project.database import Database, File
from exprlang.project.index import Project
from exprlang.project.view import View
from exprlang.runtime.budget import ON_REQUEST, WHILE_IDLE, WHILE_TYPING, Allowance, Budget
from exprlang.runtime.host import Host
from exprlang.runtime.interpreter import Interpreter, Outcome, attempt
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.observer import Observer
from exprlang.runtime.sandbox import Sandbox
from exprlang.runtime.scheduling import Cancellation, Either
from exprlang.semantics.model import Semantics
from exprlang.semantics.symbols import Place
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.lines import LineIndex
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import Span, TextEdit


class Location(NamedTuple):
    file: File
    span: Span


class Analysis:
    """Making one costs nothing: each part is computed when it is first asked for.

    A live one serves an editor: its worksheet runs on a short `allowance`, and records every
    subexpression. Otherwise the run has the long budget and records nothing. Unless it
    `is_trusted`, its examples run only on request.
    """

    def __init__(
        self,
        project: Project,
        file: File,
        *,
        is_live: bool = True,
        is_trusted: bool = True,
        allowance: Allowance = WHILE_TYPING,
        earlier: "Analysis | None" = None,
    ) -> None:
        """Its run goes on from that of an `earlier` analysis of the file, as far as it can."""
        self.is_trusted = is_trusted
        self.project = project
        self.file = file
        self.language, self.text, self.host = file.language, file.text, file.host
        self.is_live = is_live
        self.is_too_large = queries.is_too_large(file.text)
        self.cancellation = Cancellation(project.scheduler)  # for when the file has changed
        self.allowance = allowance if is_live else ON_REQUEST
        self._db = Database(project, file)
        self.surroundings = self._view()
        self.modules = self._view()  # for runs, which rest on all the text of what they load
        self._interfaces_seen = project.interface_changes.outside(file.id)
        self._semantics: tuple[int, Semantics] | None = None
        self._runner: Runner = earlier._runner if earlier else Runner(is_live=is_live)
        self._second_run: Run | None = None
        self.in_other_dialects: dict[Language, Analysis] = (
            earlier.in_other_dialects if earlier else {}
        )

    def _view(self) -> View:
        return View(self.project, self.file, self.cancellation, waits=not self.is_live)

    @classmethod
    def of(
        cls, language: Language, text: str, host: Host | None = None, *, is_live: bool = True
    ) -> "Analysis":
        """Analyses a text that belongs to no project."""
        return cls(Project(), File(language, text, host or Host()), is_live=is_live)

    def edited(self, edit: TextEdit) -> "Analysis":
        """As it would be after the edit. The project stays as it is."""
        return self.followed_by(self.file.forked().edited(edit))

    def followed_by(self, file: File) -> "Analysis":
        """Of another revision, or of the same once other files have changed."""
        return Analysis(
            self.project,
            file,
            is_live=self.is_live,
            is_trusted=self.is_trusted,
            allowance=self.allowance,
            earlier=self,
        )

    @property
    def lines(self) -> LineIndex:
        return self.file.lines

    @cached_property
    def parse(self) -> Parse:
        parse = queries.parsed(self._db, self.file.id)
        self.is_too_large = len(parse.text) < len(self.text)
        return parse

    @property
    def root(self) -> Cursor:
        return self.parse.root

    @property
    def semantics(self) -> Semantics:
        """Made anew once another file has changed, since it keeps what it has traced there."""
        now = self.project.changes.outside(self.file.id) if self.language.has_modules else 0
        if self._semantics is None or self._semantics[0] != now:
            model = self.language.semantics_in(self.surroundings, self.parse, self.host)
            self._semantics = now, model
        return self._semantics[1]

    def location(self, place: Place) -> Location:
        return Location(self.surroundings[place.file], place.span)

    def is_outdated(self) -> bool:
        """Whether other files have so changed that its diagnostics, hints or run may be wrong."""
        now = self.project.interface_changes.outside(self.file.id)
        is_changed = self.language.has_modules and now != self._interfaces_seen
        is_stale = self.surroundings.has_stale_words() or self.modules.has_stale_modules()
        return is_changed or is_stale or self.surroundings.has_more_files()

    @property
    def runs_examples(self) -> bool:
        return self.is_trusted and any(not each.errors for each in self.parse.examples.all)

    @property
    def is_run(self) -> bool:
        """Whether it has a `run`."""
        return self.language.is_worksheet or self.runs_examples

    @property
    def run(self) -> Run:
        """Entries are run only when their results are asked for."""
        second = self._second_run
        return second if second and second.is_complete else self._first_run

    def run_in_full(self, allowance: Allowance) -> Run:
        """Lifts the typing limit."""
        run = self._first_run if self._first_run.short_at is None else self.second_run()
        run.allow(allowance)
        return run

    def second_run(self) -> Run:
        """Goes on from where the first met the typing limit. Waits until that has ended."""
        self._first_run.results()
        self._second_run = self._second_run or self._new_run(WHILE_IDLE)
        return self._second_run

    @cached_property
    def _first_run(self) -> Run:
        return self._new_run(self.allowance)

    @cached_property
    def _script(self) -> Script:
        return Script(self.file, self.parse, self.modules)

    def _new_run(self, allowance: Allowance) -> Run:
        return Run(self._script, self._runner, allowance, self.cancellation)

    def rerun(
        self,
        saved: History | None,
        observer: Observer,
        allowance: Allowance,
        cancellation: Cancellation | None = None,
    ) -> AbstractContextManager[Interpreter]:
        """From one of the run's checkpoints, or else from the start. It ends with an edit."""
        both = Either(self.cancellation, cancellation) if cancellation else self.cancellation
        if saved:
            return self._runner.rewound(saved, observer, allowance, both)
        return nullcontext(self.interpreter(Budget(allowance, both), observer))

    def interpreter(
        self, budget: Budget, observer: Observer | None = None, *, for_examples: bool = True
    ) -> Interpreter:
        """For a new run."""
        start = partial(interpreter_of, self.file, self.parse, self.modules)
        return start(budget, observer, for_examples=for_examples)

    def sandbox(self, budget: Budget, observer: Observer | None = None) -> Sandbox:
        return Sandbox(self.host, budget, observer, seed=SEED, modules=self.modules)

    def budget(self, allowance: Allowance | None = None) -> Budget:
        """For work that is of no use once the file has changed."""
        return Budget(allowance or self.allowance, self.cancellation)

    def request_budget(self, allowance: Allowance, cancellation: Cancellation | None) -> Budget:
        """For work that was asked for, and goes on although the file changes."""
        return Budget(allowance, cancellation or Cancellation(self.project.scheduler))

    def fold(
        self,
        expression: Cursor,
        dialect: Language | None = None,
        cancellation: Cancellation | None = None,
    ) -> Outcome:
        """The values of an expression, if it is constant. `dialect` must be able to share trees."""
        if expression.is_broken:
            return Outcome(stop=Unknown("it has a syntax error", expression.span))
        model = self.semantics
        if dialect:
            model = dialect.semantics_in(self.surroundings, self.parse, self.host)
        budget = Budget(self.allowance, cancellation or self.cancellation)
        sandbox = Sandbox(self.host, budget, is_folding=True)
        sandbox.budget.extend_for(expression.element.width)
        show = (dialect or self.language).show
        return attempt(sandbox, expression.span, lambda: model.fold(expression, sandbox), show)

"""One generated project: the values, warnings and renames of all its files."""

import random

from exprlang.ide.analysis import Analysis
from exprlang.ide.diagnostics import diagnostics
from exprlang.ide.expression_value import value_of
from exprlang.ide.refusal import Refusal
from exprlang.ide.rename import rename
from exprlang.languages.lua.syntax.version import Version
from exprlang.runtime.value import CUT
from exprlang.semantics.calls import UNDEFINED_NAME
from exprlang.semantics.symbols import SymbolKind
from exprlang.syntax.ast import callee_of
from exprlang.syntax.diagnostic import ALWAYS_FAILS, RUNTIME_ERROR, SYNTAX, Severity
from exprlang.syntax.kinds import IDENTIFIER
from exprlang.syntax.text import apply_edits, difference
from tests.lua.truth import oracle
from tests.lua.truth.comparison import compare_cases, essence
from tests.lua.truth.projects import GLOBALS, KEYS, project
from tests.support import in_project

_FROM_MODULE = "it is from the module"  # a caveat that excuses nothing, since all the code is here
_RENAMED = (SymbolKind.FIELD, SymbolKind.GLOBAL)


def compare(numbers, edit_share=1.0):
    """Gives what was counted, and the faults. A project's number is its seed."""
    return compare_cases(_Case, numbers, edit_share)


class _Case:
    def __init__(self, number, tally, edit_share):
        self._number, self._tally, self._edit_share = number, tally, edit_share
        self._chance = random.Random(number)
        self._version = list(Version)[number % len(Version)]
        files, self._at_risk = project(self._chance, self._version)
        self._texts, self._output = oracle.working(files, self._version)
        self._analyses = self._opened(self._texts)

    def __str__(self):
        return f"-- project {self._number}, {self._version.title}\n{_marked(self._texts)}"

    def _opened(self, texts):
        workspace = in_project(_marked(texts), f"lua{self._version.number}").analysis.project
        files = {name: workspace.at(f"/workspace/{_path(name)}") for name in texts}
        return {name: Analysis(workspace, file) for name, file in files.items()}

    def faults(self):
        self._tally["projects"] += 1
        if errors := [error for each in self._analyses.values() for error in each.parse.errors]:
            yield f"syntax error: {errors[0]}"
            return
        nodes = _expressions(self._analyses)
        observed = oracle.observe(self._texts, nodes, self._version)
        if (observed.output, observed.failed_line) != (self._output, None):
            self._tally["projects that observing changed"] += 1
            return
        seen = [observed.seen.get(number, []) for number in range(len(nodes))]
        answers = self._answers(self._analyses)
        yield from self._values(nodes, seen, answers)
        yield from self._warnings(nodes, seen)
        yield from self._renames()
        if self._chance.random() < self._edit_share:
            yield from self._after_an_edit(answers)

    def _answers(self, analyses):
        """For each expression. They are asked for in another order each time."""
        questions = list(enumerate(_expressions(analyses)))
        self._chance.shuffle(questions)
        answers = {number: value_of(analyses[name], node) for number, (name, node) in questions}
        return [answers[number] for number in range(len(answers))]

    def _values(self, nodes, seen, answers):
        for (name, node), values, (outcome, *_) in zip(nodes, seen, answers, strict=True):
            self._tally["hovers"] += bool(values)
            if callee_of(node.element) == "require":  # a hover leaves out where it was found
                values = [each.partition("\t")[0] for each in values]
            shown = oracle.spelt(outcome.values)
            is_excused = any(_FROM_MODULE not in str(each) for each in outcome.caveats)
            if not values or outcome.status in ("unknown", "limit") or is_excused or CUT in shown:
                continue
            self._tally["hovers with a value"] += 1
            self._tally["hovers with a module's value"] += bool(outcome.caveats)
            if outcome.stop or set(values) != {shown}:
                shown = outcome.stop.message if outcome.stop else shown
                yield f"hover: `{node.text}` in {name} gives {shown!r}, but Lua has {values[:9]}"

    def _warnings(self, nodes, seen):
        """A name that is misspelt is nil each time."""
        found = [(*at, values) for at, values in zip(nodes, seen, strict=True) if values]
        finished = {(name, node.span) for name, node, _ in found}
        defined = {
            (name, node.end)
            for name, node, values in found
            if node.kind != "Binary" and set(values) != {"nil"}
        }
        for name, analysis in self._analyses.items():
            for each in diagnostics(analysis):
                is_slip = each.code == UNDEFINED_NAME and each.severity is Severity.WARNING
                self._tally["warnings of a misspelt name"] += is_slip
                if (
                    (is_slip and (name, each.span.end) in defined)
                    or (each.code == ALWAYS_FAILS and (name, each.span) in finished)
                    or each.code in (RUNTIME_ERROR, SYNTAX)
                ):
                    yield f"false alarm in {name} at {each.span.start}: {each.message}"

    def _renames(self):
        places = [
            (name, token, symbol.kind)
            for name, analysis in self._analyses.items()
            for token in analysis.root.tokens()
            if token.kind == IDENTIFIER and (symbol := analysis.semantics.symbol_at(token))
            if symbol.kind in _RENAMED
        ]
        self._chance.shuffle(places)
        if self._chance.random() < 0.7:  # the first is mostly the definition, and can be traced
            places.sort(key=lambda place: (list(self._texts).index(place[0]), place[1].start))
            places.reverse()
        for name, token, kind in {place[1].text: place for place in places}.values():
            if token.text in self._at_risk or self._chance.random() < self._edit_share:
                likely = [key for key in KEYS if key in self._at_risk] or KEYS
                taken = self._chance.choice(likely if kind is SymbolKind.FIELD else GLOBALS)
                yield from self._renamed(
                    name, token, kind, self._chance.choice(["fresh", "fresh", taken])
                )

    def _renamed(self, name, token, kind, new):
        what = f"renames of a {kind.name.lower()}"
        self._tally[what] += 1
        edits = rename(self._analyses[name], token.start, new)
        if not edits or isinstance(edits, Refusal):
            return
        self._tally[f"{what} offered"] += 1
        self._tally[f"{what} offered in several files"] += len(edits) > 1
        texts = {
            each: apply_edits(analysis.text, edits.get(analysis.file, []))
            for each, analysis in self._analyses.items()
        }
        after = oracle.run(texts, self._version)
        if (after.output, after.failed_line) != (self._output, None):
            line = self._analyses[name].lines.line_of(token.start) + 1
            yield f"rename: `{token.text}` on line {line} of {name} to `{new}` changes the output"

    def _after_an_edit(self, answers):
        """Starts with a line missing from one file, and then puts it in."""
        self._tally["edits to another file"] += 1
        edited = self._chance.choice(list(self._texts))
        lines = self._texts[edited].split("\n")
        del lines[self._chance.randrange(len(lines))]
        analyses = self._opened(self._texts | {edited: "\n".join(lines)})
        self._answers(analyses)
        before = {name: diagnostics(analysis) for name, analysis in analyses.items()}
        workspace, old = analyses[edited].project, analyses[edited].file
        new = old.edited(difference(old.text, self._analyses[edited].text))
        workspace.put(new, is_open=self._chance.random() < 0.5)
        workspace.wait_for_index()
        analyses[edited] = Analysis(workspace, new)
        for name, analysis in analyses.items():
            is_kept = name != edited and not analysis.is_outdated()
            shown = before[name] if is_kept else diagnostics(analysis)
            if shown != diagnostics(self._analyses[name]):
                yield f"edit to {edited}: {name} has other diagnostics: {shown}"
        again = zip(_expressions(analyses), self._answers(analyses), answers, strict=True)
        for (name, node), after, fresh in again:
            if essence(after) != essence(fresh):
                yield f"edit to {edited}: `{node.text}` in {name} is {after}, not {fresh}"


def _expressions(analyses):
    return [(name, node) for name, it in analyses.items() for node in oracle.expressions(it.root)]


def _path(module):
    return f"{module.replace('.', '/')}.lua"


def _marked(texts):
    return "".join(f"--- FILE: {_path(name)}\n{text}\n" for name, text in texts.items())

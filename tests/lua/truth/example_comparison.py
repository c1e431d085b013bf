"""One generated module with examples: all that is shown for it, in several outside worlds."""

import random
import re

from exprlang.ide import lending
from exprlang.ide.code_actions import code_actions
from exprlang.ide.diagnostics import diagnostics
from exprlang.ide.dimming import dimmed
from exprlang.ide.evaluation import evaluate
from exprlang.ide.expression_value import value_of
from exprlang.ide.inlay_hints import inlay_hints
from exprlang.ide.worksheet import outermost_function
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.version import Version
from exprlang.runtime.budget import WHILE_TYPING
from exprlang.runtime.value import CUT
from exprlang.syntax.diagnostic import Severity
from exprlang.syntax.text import Span
from tests.lua.truth import oracle, worlds
from tests.lua.truth.comparison import compare_cases
from tests.lua.truth.examples import PROMPT, module
from tests.lua.truth.probes import Probed
from tests.support import in_project

_HOVERS, _SELECTIONS = 12, 5
_TOP_LEVEL = 0  # among the stages, which the examples follow


def compare(numbers, edit_share=1.0):
    """Gives what was counted, and the faults. A module's number is its seed."""
    return compare_cases(_Case, numbers, edit_share)


class _Case:
    def __init__(self, number, tally, edit_share):
        self._number, self._tally, self._edit_share = number, tally, edit_share
        self._chance = random.Random(number)
        self._version = list(Version)[number % len(Version)]
        lines, self._doubt = module(self._chance, self._version)
        self._text = worlds.loadable(lines, self._version)

    def __str__(self):
        return f"-- module {self._number}, {self._version.title}\n{self._text}"

    def _opened(self, text):
        return in_project(f"--- FILE: main.lua\n{text}", f"lua{self._version.number}").analysis

    def faults(self):
        analysis = self._analysis = self._opened(self._text or "")
        if analysis.parse.errors:
            yield f"syntax error: {analysis.parse.errors[0]}"
            return
        if not analysis.runs_examples or self._assigns_constant():
            return
        self._probed = Probed(analysis)
        every = worlds.WORLDS[:1] if self._doubt == "plain" else worlds.WORLDS
        self._worlds = {n: worlds.stages(self._probed, self._version, n) for n in every}
        if not self._worlds[0]:  # it does not end
            return
        self._tally["modules"] += 1
        self._tally[f"modules, {self._doubt}"] += 1
        run = analysis.run
        loading = [outcome for _, outcome in run.results()[: run.top_level]]
        self._outcomes = [loading, *([take.outcome] for take in run.takes)]
        self._entries = [None, *(take.entry for take in run.takes)]
        for world in self._worlds.keys() & worlds.WITHOUT_MODULE:
            del self._worlds[world][self._first_to_need_module() :]
        inlay_hints(analysis, Span(0, len(analysis.text)))
        yield from self._results()
        yield from self._traces()
        yield from self._dimming()
        yield from self._hovers()
        yield from self._selections()
        if self._chance.random() < self._edit_share / 3:
            yield from self._elsewhere()

    def _assigns_constant(self):
        """Real Lua would refuse all the examples."""
        constants = re.findall(r"(\w+) <const>|<const> (\w+), (\w+)", self._text)
        names = "|".join(filter(None, sum(constants, ())))
        return names and re.search(rf"{PROMPT}.*\b({names}) = ", self._text)

    def _first_to_need_module(self):
        notes = (str([each.notes for each in outcomes]) for outcomes in self._outcomes)
        return next(
            (n for n, it in enumerate(notes) if "being installed" in it), len(self._entries)
        )

    def _real(self, stage):
        return [(world, it[stage]) for world, it in self._worlds.items() if stage < len(it)]

    def _is_exact(self, stage):
        """Whether our run of it is all that Lua does, in any world."""
        if stage == _TOP_LEVEL and self._analysis.run.recording.unfinished:
            return False
        return not any(
            each.status in ("unknown", "limit") or _excuses(each.caveats)
            for each in self._outcomes[stage]
        )

    def _stage_at(self, node):
        around = (n for n, it in enumerate(self._entries) if it and it.span.covers(node.span))
        return next(around, _TOP_LEVEL)

    def _at(self, node):
        return f"`{node.text}` at {self._analysis.lines.line_of(node.start) + 1}:{node.start}"

    def _results(self):
        for stage, entry in list(enumerate(self._entries))[1:]:
            [outcome] = self._outcomes[stage]
            self._tally["examples"] += 1
            if _excuses(outcome.caveats):
                continue
            is_exact, shown = (
                self._is_exact(stage),
                None if outcome.stop else _spelt(outcome.values),
            )
            self._tally["examples compared"] += is_exact
            has_values = entry.nodes[-1].kind in (k.EXPRESSIONS, k.LOCAL) and CUT not in str(shown)
            for world, real in self._real(stage):
                is_right = real.output.startswith(outcome.output)
                if is_exact:
                    is_right = real.output == outcome.output and (
                        real.values == shown
                        if has_values
                        else (real.values is None) == (shown is None)
                    )
                if not is_right:
                    yield (
                        f"example: {self._at(entry)} gives {shown!r} and {outcome.output!r},"
                        f" but world {world} has {real.values!r} and {real.output!r}"
                    )

    def _traces(self):
        run = self._analysis.run
        for stage, recording in enumerate([run.recording, *(t.recording for t in run.takes)]):
            for trace in recording.node_traces():
                first = [None if it is None else _spelt(it) for it in trace.glimpses]
                if not _excuses(trace.caveats | trace.within):
                    yield from self._history("traces", trace.node, stage, first, trace.count)

    def _history(self, what, node, stage, first, count, last=None):
        if (place := self._probed.number(node)) is None:
            return
        self._tally[f"{what} compared"] += 1
        for world, real in self._real(stage):
            seen = real.seen[place]
            if self._is_exact(stage) or (stage != _TOP_LEVEL and seen):
                has_count = len(seen) == count if self._is_exact(stage) else len(seen) >= count
                pairs = [
                    *zip(first, seen, strict=False),
                    (last, seen[:count][-1:] and seen[:count][-1]),
                ]
                is_right = has_count and all(_agree(ours, theirs) for ours, theirs in pairs)
            else:  # some of the calls were not made
                is_right = not seen or all(
                    any(_agree(it, s) for s in seen) for it in [*first, last]
                )
            if not is_right:
                yield (
                    f"{what}: {self._at(node)} in stage {stage} gives {first}, {last!r} ({count}×),"
                    f" but world {world} has {seen[:9]} ({len(seen)}×)"
                )

    def _dimming(self):
        analysis, caret = self._analysis, self._chance.randrange(len(self._text))
        statements = [node for node in analysis.root.walk() if node.kind in k.STATEMENT_KINDS]
        stages = {lending.title_of(analysis, it): n for n, it in enumerate(self._entries) if it}
        for found in dimmed(analysis, caret):
            stage = stages[found.message.partition(" in ")[2]]
            if _excuses(self._outcomes[stage][0].caveats):
                continue
            self._tally["dimmed stretches"] += 1
            for node in (each for each in statements if found.span.covers(each.span)):
                for world, real in self._real(stage):
                    if real.reached[self._probed.number(node)]:
                        yield f"dimming: {self._at(node)} runs in stage {stage} of world {world}"

    def _some(self, count):
        """Those that nearly all modules start with are of less interest."""
        line_of, nodes = self._analysis.lines.line_of, self._probed.expressions
        nodes = [node for node in nodes if line_of(node.start) > 5 or self._stage_at(node)]
        return self._chance.sample(nodes, min(count, len(nodes)))

    def _hovers(self):
        for node in self._some(_HOVERS):
            caret = self._chance.randrange(len(self._text))
            outcome, first, runs, basis = value_of(self._analysis, node, caret)
            self._tally["hovers"] += 1
            if outcome.stop or _excuses(outcome.caveats):
                continue
            shown = _spelt(outcome.values)
            if basis is None:
                yield from self._always("constant hovers", node, shown, self._real(_TOP_LEVEL))
                continue
            stage = self._entries.index(basis.example) if basis.example else self._stage_at(node)
            yield from self._history("hovers", node, stage, list(map(_spelt, first)), runs, shown)

    def _always(self, what, node, shown, stages):
        seen = [
            (world, it) for world, real in stages for it in real.seen[self._probed.number(node)]
        ]
        self._tally[f"{what} compared"] += bool(seen)
        for world, values in seen:
            if not _agree(shown, values):
                yield f"{what}: {self._at(node)} gives {shown!r}, but world {world} has {values!r}"

    def _selections(self):
        language = self._analysis.language
        inner = [node for node in self._some(40) if outermost_function(language, node)]
        for node in self._some(_SELECTIONS) + inner[:_SELECTIONS]:
            outcome = evaluate(self._analysis, node.span, None, WHILE_TYPING)
            self._tally["selections"] += 1
            if outcome.status in ("unknown", "limit") or _excuses(outcome.caveats):
                continue
            shown, notes = None if outcome.stop else _spelt(outcome.values), " ".join(outcome.notes)
            function = outermost_function(language, node)
            lenders = [
                n
                for n, entry in enumerate(self._entries)
                if entry and f"{lending.title_of(self._analysis, entry)}." in notes
            ]
            if stage := next(iter(lenders), self._stage_at(node)):
                yield from self._visit("selections in or under examples", node, stage, shown)
            elif function:
                shown, calls = "fails" if shown is None else shown, self._calls(function)
                yield from self._always("selections in functions", node, shown, calls)
            elif "this file as freshly loaded" in notes:
                yield from self._visit("selections at the top level", node, _TOP_LEVEL, shown)
            else:
                yield from self._always("constant selections", node, shown, self._real(_TOP_LEVEL))

    def _visit(self, what, node, stage, shown):
        for world, real in self._real(stage):
            visits = real.visits[self._probed.number(node)]
            # Outside examples, a run is also cut short by a global that nothing has set.
            visits = visits[-1:] if stage != _TOP_LEVEL and self._is_exact(stage) else visits
            self._tally[f"{what} compared"] += bool(visits) and not world
            if visits and not any(_agree(shown, it) if shown else shown == it for it in visits):
                yield f"{what}: {self._at(node)} gives {shown!r}, but world {world} has {visits}"

    def _calls(self, function):
        """Of the function, just after loading. Those that enter it again do not count."""
        called, body = map(self._probed.number, (function, function.nodes[-1]))
        found = []
        for world in worlds.WORLDS:
            if world in worlds.WITHOUT_MODULE and "require('other')" in self._text:
                continue
            stages = worlds.stages(self._probed, self._version, world, called)
            found += [(world, it) for it in stages[1:] if it.reached[body] == 1]
        return found

    def _elsewhere(self):
        """Outside their lines, examples add no warning and no edit."""
        analysis = self._analysis
        plain = self._opened(self._text.replace(PROMPT, "-- ... "))
        ours, theirs = diagnostics(analysis), diagnostics(plain)
        known = {(found.span, found.message) for found in theirs}
        for found in ours:
            is_own = analysis.parse.examples.at(found.span.start) or found.severity is Severity.HINT
            if not is_own and (found.span, found.message) not in known:
                yield f"warning: {found}"
        for node in self._some(4):
            self._tally["places asked for edits"] += 1
            offered = {it.edits for it in code_actions(plain, node.span, theirs)}
            for action in code_actions(analysis, node.span, ours):
                is_own = all(analysis.parse.examples.at(it.span.start) for it in action.edits)
                if not (is_own or action.snippet or action.edits in offered):
                    yield f"edit: {action} for {self._at(node)}"


def _excuses(caveats):
    """What a run rests on is true in these worlds."""
    return any(not caveat.text.startswith("it rests on") for caveat in caveats)


def _spelt(values):
    is_cut = any(value.is_cut or CUT in value.text for value in values)
    return CUT if is_cut else oracle.spelt(values)


def _agree(ours, theirs):
    """None is a value that we do not know."""
    return ours is None or ours in (CUT, theirs)

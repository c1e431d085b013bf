"""What the lines in functions and loops did: their values, output and errors."""

from collections import Counter
from collections.abc import Callable, Iterator

from exprlang.ide import hints, lending
from exprlang.ide.analysis import Analysis
from exprlang.ide.hints import InlayHint
from exprlang.ide.history import Take
from exprlang.ide.recording import NodeTrace, Recording
from exprlang.ide.worksheet import outermost_function
from exprlang.runtime.interruption import Limit
from exprlang.runtime.observer import Role
from exprlang.runtime.value import join_texts
from exprlang.syntax.ast import entry_of
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span


def line_values(analysis: Analysis, span: Span, caret: int | None = None) -> list[InlayHint]:
    """In the order of the code. Waits for the run. Raises Cancelled."""
    run = analysis.run
    run.results()
    if analysis.language.is_worksheet:
        found = list(_of_recording(analysis, run.recording, span))
    else:
        basis = "While the file is loaded."
        found = list(_of_recording(analysis, run.recording, span, basis, _is_plain_top_level))
        for function, take in lending.lenders(analysis, caret).items():
            if function.start <= span.end and span.start <= function.end:
                shown = Span(max(function.start, span.start), min(function.end, span.end))
                found += _of_example(analysis, take, shown)
    found.sort(key=lambda value: value.offset)
    return [value._replace(offset=_end_of_code(analysis, value.offset)) for value in found]


def prints_line_by_line(analysis: Analysis, entry: Cursor) -> bool:
    """Whether an entry's output stands beside its own lines, and so not after its end."""
    first, last = map(analysis.lines.line_of, entry.span)
    outputs = analysis.run.recording.outputs.values() if first < last else ()
    own = (call for call, _ in outputs if entry.span.covers(call.span))
    return not all(map(analysis.semantics.is_in_function, own))


def _is_plain_top_level(analysis: Analysis, trace: NodeTrace) -> bool:
    """Modules, constructors and functions are most of what it assigns, and say nothing."""
    if not all(glimpse and all(value.literal for value in glimpse) for glimpse in trace.glimpses):
        return False
    is_constructed = _given_to(analysis, trace.node).startswith("{")
    return not (is_constructed or outermost_function(analysis.language, trace.node))


def _of_example(analysis: Analysis, take: Take, span: Span) -> Iterator[InlayHint]:
    basis = f"In {lending.title_of(analysis, take.entry)}."
    yield from _of_recording(analysis, take.recording, span, basis)
    stop = take.outcome.stop
    if stop and stop.span and not isinstance(stop, Limit) and span.touches(stop.span.end):
        yield hints.of_stop(stop.span.end, stop)


def _of_recording(
    analysis: Analysis,
    recording: Recording,
    span: Span,
    basis: str = "",
    is_wanted: Callable[[Analysis, NodeTrace], bool] = lambda *_: True,
) -> Iterator[InlayHint]:
    traces = [t for t in recording.node_traces() if t.role and span.touches(t.node.end)]
    sharing = Counter(analysis.lines.line_of(trace.node.end) for trace in traces)
    for trace in traces:
        if is_wanted(analysis, trace) and _is_informative(analysis, trace):
            node = trace.node
            has_company = sharing[analysis.lines.line_of(node.end)] > 1
            is_named = has_company or trace.role is Role.BOUND or _is_beside_entry(analysis, node)
            is_cut = _is_cut_short(analysis, node, recording)
            yield hints.of_trace(analysis, trace, basis, is_named=is_named, is_cut_short=is_cut)
    for call, text in recording.outputs.values():
        if span.touches(call.end) and not _is_beside_entry(analysis, call):
            yield hints.of_output(call.end, text)


def _is_beside_entry(analysis: Analysis, node: Cursor) -> bool:
    """Whether its entry has one line, whose own hints have the entry's value and output."""
    entry = entry_of(node) if analysis.language.is_worksheet else None
    is_one_line = entry and len(set(map(analysis.lines.line_of, entry.span))) == 1
    return bool(is_one_line) and not analysis.semantics.is_in_function(node)


def _is_informative(analysis: Analysis, trace: NodeTrace) -> bool:
    """Unlike a `local n = 0` that ran once, a function, a `_`, or what is not known."""
    known = [glimpse for glimpse in trace.glimpses if glimpse is not None]
    if not known or all(each and all(v.type == "function" for v in each) for each in known):
        return False
    if trace.node.span.of(analysis.text) == "_":
        return False
    if trace.role is not Role.STORED or trace.count > 1:
        return True
    given = _given_to(analysis, trace.node)
    if not given and all(value.data is None for value in known[0]):  # it is only declared
        return False
    return "".join(join_texts(known[0]).split()) not in (given, *given.split(","))


def _given_to(analysis: Analysis, target: Cursor) -> str:
    """The code after the next `=` on its line, without blanks."""
    line = analysis.lines.span_of(analysis.lines.line_of(target.end))
    rest = analysis.text[target.end : min(line.end, target.end + 200)]
    code = rest.partition(analysis.language.line_comment)[0].partition("=")[2]
    return "".join(code.replace("'", '"').split()).rstrip(";")


def _is_cut_short(analysis: Analysis, node: Cursor, recording: Recording) -> bool:
    if not recording.unfinished:
        return False
    whole = (outermost_function(analysis.language, node) or entry_of(node) or node).span
    return any(map(whole.covers, recording.unfinished))


def _end_of_code(analysis: Analysis, offset: int) -> int:
    """On that offset's line, before any comment."""
    line = analysis.lines.span_of(analysis.lines.line_of(offset))
    following = analysis.root.token_at(line.end)
    ends_in_trivia = offset <= following.offset and line.end <= following.start
    return following.offset if ends_in_trivia else offset

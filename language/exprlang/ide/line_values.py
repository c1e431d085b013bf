"""What the lines in functions and loops did: their values, output and errors."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from exprlang.ide import lending
from exprlang.ide.analysis import Analysis
from exprlang.ide.markup import Markup, printable
from exprlang.ide.recording import Glimpse, Recording, Trace
from exprlang.ide.worksheet import Take, outermost_function
from exprlang.runtime.interruption import Failure, Interruption, Limit
from exprlang.runtime.observer import Role
from exprlang.runtime.value import CUT, join_texts
from exprlang.syntax.ast import entry_of
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span, abbreviate

WIDTH = 60
_NAME_WIDTH = 24
_MARK = "⇒"
_LEADS = {Role.TESTED: "condition", Role.RETURNED: "returns"}


class InlayHint(NamedTuple):
    offset: int
    label: str
    tooltip: Markup | None = None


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


def output_label(output: str) -> tuple[str, Markup]:
    lines = output[:4_000].removesuffix("\n").split("\n")
    label = f"prints {abbreviate(' ⏎ '.join(map(printable, lines)), WIDTH)}"
    return label, Markup.code_block("\n".join(lines), "text")


def stop_label(stop: Interruption) -> tuple[str, Markup]:
    lead = (
        "fails: " if isinstance(stop, Failure) else "" if isinstance(stop, Limit) else "no value: "
    )
    label = lead + abbreviate(printable(stop.message[: 2 * WIDTH]), WIDTH + 20)
    return label, Markup.message(abbreviate(stop.message, 500))


def prints_line_by_line(analysis: Analysis, entry: Cursor) -> bool:
    """Whether an entry's output stands beside its own lines, and so not after its end."""
    first, last = map(analysis.lines.line_of, entry.span)
    calls = (call for call, _ in analysis.run.recording.outputs.values()) if first < last else ()
    return any(
        entry.span.covers(c.span) and not analysis.semantics.is_in_function(c) for c in calls
    )


def _is_plain_top_level(analysis: Analysis, trace: Trace) -> bool:
    """Modules, constructors and functions are most of what a program's assigns, and say nothing."""
    if not all(glimpse and all(value.literal for value in glimpse) for glimpse in trace.glimpses):
        return False
    is_constructed = _given_to(analysis, trace.node).startswith("{")
    return not (is_constructed or outermost_function(analysis.language, trace.node))


def _of_example(analysis: Analysis, take: Take, span: Span) -> Iterator[InlayHint]:
    basis = f"In {lending.title_of(analysis, take.entry)}."
    yield from _of_recording(analysis, take.recording, span, basis)
    stop = take.outcome.stop
    if stop and stop.span and not isinstance(stop, Limit) and span.touches(stop.span.end):
        yield InlayHint(stop.span.end, *stop_label(stop))


def _of_recording(
    analysis: Analysis,
    recording: Recording,
    span: Span,
    basis: str = "",
    is_wanted: Callable[[Analysis, Trace], bool] = lambda *_: True,
) -> Iterator[InlayHint]:
    traces = [t for t in recording.traces.values() if t.role and span.touches(t.node.end)]
    sharing = Counter(analysis.lines.line_of(trace.node.end) for trace in traces)
    for trace in (
        each for each in traces if is_wanted(analysis, each) and _is_informative(analysis, each)
    ):
        is_alone = sharing[analysis.lines.line_of(trace.node.end)] == 1
        is_plain = (
            is_alone and trace.role != Role.BOUND and not _is_beside_entry(analysis, trace.node)
        )
        parts = (_MARK, "" if is_plain else _lead(trace), _values(analysis, trace, recording))
        label = " ".join(filter(None, parts))
        yield InlayHint(trace.node.end, label, _tooltip(analysis, trace, basis))
    for call, text in recording.outputs.values():
        if span.touches(call.end) and not _is_beside_entry(analysis, call):
            yield InlayHint(call.end, *output_label(text))


def _is_beside_entry(analysis: Analysis, node: Cursor) -> bool:
    """Whether its entry has one line, whose own hints have the entry's value and output."""
    entry = entry_of(node) if analysis.language.is_worksheet else None
    is_one_line = entry and len(set(map(analysis.lines.line_of, entry.span))) == 1
    return bool(is_one_line) and not analysis.semantics.is_in_function(node)


def _is_informative(analysis: Analysis, trace: Trace) -> bool:
    """Unlike a `local n = 0` that ran once, a function, a `_`, or what is not known."""
    known = [glimpse for glimpse in trace.glimpses if glimpse is not None]
    if not known or all(each and all(v.type == "function" for v in each) for each in known):
        return False
    if trace.node.text == "_":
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


def _values(analysis: Analysis, trace: Trace, recording: Recording) -> str:
    texts = [_text(glimpse) for glimpse in trace.glimpses]
    is_steady = len(texts) == trace.count and len(set(texts)) == 1 and CUT not in texts[0]
    separator = "; " if any(glimpse and len(glimpse) > 1 for glimpse in trace.glimpses) else ", "
    shown = [abbreviate(texts[0], WIDTH)]
    for text in () if is_steady else texts[1:]:
        if len(separator.join([*shown, text])) > WIDTH:
            break
        shown.append(text)
    if trace.count > len(shown) and not is_steady:
        shown.append(CUT)
    at_least = "+" * (trace.count > 1 and _is_cut_short(analysis, trace.node, recording))
    times = f"  ({trace.count:,}{at_least}×)" if trace.count > 1 else ""
    varies = "  (varies)" * any(caveat.is_volatile for caveat in trace.caveats)
    return f"{separator.join(shown)}{times}{varies}"


def _is_cut_short(analysis: Analysis, node: Cursor, recording: Recording) -> bool:
    if not recording.unfinished:
        return False
    whole = (outermost_function(analysis.language, node) or entry_of(node) or node).span
    return any(map(whole.covers, recording.unfinished))


def _lead(trace: Trace) -> str:
    if trace.role in _LEADS:
        return _LEADS[trace.role]
    name = " ".join(trace.node.text.split())
    # A declaration may go on with an attribute or a type.
    name = next(trace.node.tokens()).text if len(name.split()) > 1 and name[-1] != "]" else name
    return f"{abbreviate(printable(name), _NAME_WIDTH)} ="


def _text(glimpse: Glimpse) -> str:
    return "?" if glimpse is None else join_texts(glimpse) or "nothing"


def _tooltip(analysis: Analysis, trace: Trace, basis: str) -> Markup | None:
    parts = [Markup.message(basis)] if basis else []
    texts: Sequence[str] = [_text(glimpse) for glimpse in trace.glimpses]
    if len(", ".join(texts)) > WIDTH:
        parts.insert(0, Markup.code_block("\n".join(texts), analysis.language.highlighting))
    parts += (Markup.message(caveat.note) for caveat in sorted(trace.caveats))
    return Markup.paragraphs(*parts) if parts else None


def _end_of_code(analysis: Analysis, offset: int) -> int:
    """On that offset's line, before any comment."""
    line = analysis.lines.span_of(analysis.lines.line_of(offset))
    following = analysis.root.token_at(line.end)
    return (
        following.offset if offset <= following.offset and line.end <= following.start else offset
    )

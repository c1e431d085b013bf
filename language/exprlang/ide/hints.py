"""The wording of the hints that stand beside code."""

from typing import Final, NamedTuple

from exprlang.ide.analysis import Analysis
from exprlang.ide.markup import Markup, printable
from exprlang.ide.recording import Glimpse, NodeTrace
from exprlang.runtime.interruption import Failure, Interruption, Unknown
from exprlang.runtime.observer import Role
from exprlang.runtime.value import CUT, join_texts
from exprlang.syntax.text import abbreviate

WIDTH: Final = 60
VARIES: Final = "  (varies)"
_NAME_WIDTH = 24
_MARK = "⇒"
_LEADS = {Role.TESTED: "condition", Role.RETURNED: "returns"}


class InlayHint(NamedTuple):
    offset: int
    label: str
    tooltip: Markup | None = None


def of_trace(
    analysis: Analysis, trace: NodeTrace, basis: str, *, is_named: bool, is_cut_short: bool
) -> InlayHint:
    parts = [_MARK, _lead(trace) if is_named else "", _first_values(trace)]
    label = " ".join(filter(None, parts))
    if trace.count > 1:
        label += f"  ({trace.count:,}{'+' * is_cut_short}×)"
    label += VARIES * any(caveat.is_volatile for caveat in trace.caveats | trace.within)
    return InlayHint(trace.node.end, label, _tooltip(analysis, trace, basis))


def of_output(offset: int, output: str) -> InlayHint:
    lines = output[:4_000].removesuffix("\n").split("\n")
    label = f"prints {abbreviate(' ⏎ '.join(map(printable, lines)), WIDTH)}"
    return InlayHint(offset, label, Markup.code_block("\n".join(lines), "text"))


def of_stop(offset: int, stop: Interruption) -> InlayHint:
    lead = "fails: " if isinstance(stop, Failure) else "no value: " * isinstance(stop, Unknown)
    label = lead + abbreviate(printable(stop.message[: 2 * WIDTH]), WIDTH + 20)
    return InlayHint(offset, label, Markup.message(abbreviate(stop.message, 500)))


def _lead(trace: NodeTrace) -> str:
    if trace.role in _LEADS:
        return _LEADS[trace.role]
    name = " ".join(trace.node.text.split())
    # A declaration may go on with an attribute or a type.
    name = next(trace.node.tokens()).text if " " in name and name[-1] != "]" else name
    return f"{abbreviate(printable(name), _NAME_WIDTH)} ="


def _first_values(trace: NodeTrace) -> str:
    texts = [_text(glimpse) for glimpse in trace.glimpses]
    shown = [abbreviate(texts[0], WIDTH)]
    if len(texts) == trace.count and len(set(texts)) == 1 and CUT not in texts[0]:
        return shown[0]
    separator = "; " if any(glimpse and len(glimpse) > 1 for glimpse in trace.glimpses) else ", "
    for text in texts[1:]:
        if len(separator.join([*shown, text])) > WIDTH:
            break
        shown.append(text)
    return separator.join(shown + [CUT] * (trace.count > len(shown)))


def _text(glimpse: Glimpse) -> str:
    return "?" if glimpse is None else join_texts(glimpse) or "nothing"


def _tooltip(analysis: Analysis, trace: NodeTrace, basis: str) -> Markup | None:
    parts = [Markup.message(basis)] if basis else []
    texts = [_text(glimpse) for glimpse in trace.glimpses]
    if len(", ".join(texts)) > WIDTH:
        parts.insert(0, Markup.code_block("\n".join(texts), analysis.language.highlighting))
    parts += (Markup.message(caveat.note) for caveat in sorted(trace.caveats | trace.within))
    return Markup.paragraphs(*parts) if parts else None

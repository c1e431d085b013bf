"""An evaluation's result as the JSON that `exprls.evaluate` and `exprls eval --json` give."""

from collections.abc import Callable

from exprlang.runtime.interpreter import Outcome
from exprlang.syntax.lines import LineIndex
from exprlang.syntax.text import Span


def as_json(outcome: Outcome, range_of: Callable[[Span], object]) -> dict[str, object]:
    values = [{"type": v.type, "text": v.text, "data": v.data} for v in outcome.values]
    result: dict[str, object] = {
        "status": outcome.status,
        "values": values,
        "output": outcome.output,
    }
    if stop := outcome.stop:
        result["message"] = stop.message
        result["range"] = range_of(stop.span or Span(0, 0))
    if outcome.caveats:
        result["notes"] = list(outcome.notes)
    return result


def character_range(lines: LineIndex, span: Span) -> dict[str, dict[str, int]]:
    """A range in the protocol's form, for the command line: it counts characters."""

    def position(offset: int) -> dict[str, int]:
        line = lines.line_of(offset)
        return {"line": line, "character": offset - lines.span_of(line).start}

    return {"start": position(span.start), "end": position(span.end)}

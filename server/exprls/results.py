"""An evaluation's result as the JSON that `exprls.evaluate` and `exprls eval --json` give."""

from collections.abc import Callable

from exprlang.runtime.interpreter import Outcome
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
        result["notes"] = [f"It may differ: {caveat.text}." for caveat in sorted(outcome.caveats)]
    return result

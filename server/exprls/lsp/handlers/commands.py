"""What the server offers beyond standard LSP. Each takes a document, and perhaps a range in it."""

from typing import Final, NamedTuple

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcInvalidParams

from exprlang.ide import evaluation, explanation, one_line, replace_with_value, tracebacks
from exprlang.ide.add_example import new_example
from exprlang.ide.fragments import fragment_at
from exprlang.ide.refusal import Refusal
from exprlang.syntax.text import Span
from exprls import results
from exprls.lsp.connection import Message, structure, structured
from exprls.lsp.request import Handler, Request
from exprls.lsp.scheduler import Priority

RUN_EXAMPLES: Final = "exprls.runExamples"


class Target(NamedTuple):
    uri: str
    range: lsp.Range | None


def recognise(message: Message) -> tuple[Handler, Target] | None:
    """Raises JsonRpcInvalidParams."""
    if handler := _REQUESTS.get(message.method):
        return handler, _target(message.method, [message.params])
    if message.method != lsp.WORKSPACE_EXECUTE_COMMAND:
        return None
    params: lsp.ExecuteCommandParams = structured(message)
    if params.command not in COMMANDS:
        known = ", ".join(COMMANDS)
        raise JsonRpcInvalidParams(f"There is no command {params.command:.100}, only {known}")
    return COMMANDS[params.command], _target(params.command, params.arguments)


def _target(name: str, arguments: object) -> Target:
    match arguments:
        case [{"uri": str(uri), **others}]:
            range = others.get("range")
            return Target(uri, None if range is None else structure(range, lsp.Range, "`range`"))
    raise JsonRpcInvalidParams(f'{name} takes one object with a "uri" and perhaps a "range"')


def _selection(request: Request, target: Target) -> Span | None:
    return request.positions.span(target.range) if target.range else None


def _selection_or_all(request: Request, target: Target) -> Span:
    return _selection(request, target) or Span(0, len(request.analysis.text))


def _evaluate(request: Request, target: Target) -> object:
    span = _selection(request, target)
    outcome = evaluation.evaluate(request.analysis, span, request.cancellation)
    result = results.as_json(outcome, request.positions.range)
    analysis, stop = request.analysis, outcome.stop
    if stop and (places := tracebacks.places(analysis, stop))[1:]:
        result["traceback"] = places
    wanted = span if isinstance(stop, evaluation.WantsExample) else None
    if wanted and (new := new_example(analysis, fragment_at(analysis, wanted).span)):
        position = request.positions.position(new.edit.span.start)
        result["example"] = {"position": position, "snippet": new.snippet}
    return result


def _run_examples(request: Request, target: Target) -> None:
    request.workspace.trust(target.uri)


def _explain(request: Request, target: Target) -> object:
    found = explanation.explain(request.analysis, _selection(request, target), request.cancellation)
    return {"text": found.text}


def _replace_with_value(request: Request, target: Target) -> object:
    span = _selection_or_all(request, target)
    edit = replace_with_value.replace_with_value(request.analysis, span, request.cancellation)
    if isinstance(edit, Refusal):
        return {"message": edit.message}
    return {"edit": request.positions.edit(edit)}


def _one_line(request: Request, target: Target) -> object:
    text = one_line.one_line(request.analysis, _selection_or_all(request, target))
    return {"message": text.message} if isinstance(text, Refusal) else {"text": text}


COMMANDS: Final = {
    "exprls.evaluate": Handler(_evaluate, Priority.EVALUATION),
    "exprls.explain": Handler(_explain, Priority.EVALUATION),
    RUN_EXAMPLES: Handler(_run_examples),
}
_REQUESTS = {
    "exprls/replaceWithValue": Handler(_replace_with_value, Priority.EVALUATION),
    "exprls/oneLine": Handler(_one_line),
}

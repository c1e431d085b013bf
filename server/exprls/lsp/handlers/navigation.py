"""Go to definition, references and highlights."""

from lsprotocol import types as lsp

from exprlang.ide import definition as ide_definition
from exprlang.ide import references as ide_references
from exprlang.runtime.host import JsonPath
from exprlang.syntax.lines import LineIndex
from exprls.lsp.positions import Positions
from exprls.lsp.request import Request
from exprls.settings import context

_MOST_REFERENCES = 20_000


def definition(request: Request, params: lsp.DefinitionParams) -> list[lsp.Location] | None:
    target = ide_definition.definition(request.analysis, request.positions.offset(params.position))
    if target and target.span:
        return [lsp.Location(request.snapshot.uri, request.positions.range(target.span))]
    return _in_context(request, target.host_path) if target and target.host_path else None


def _in_context(request: Request, field: JsonPath) -> list[lsp.Location] | None:
    path, whole = request.snapshot.settings.context, request.analysis.host.context_as
    is_there = whole in (None, field[0])
    found = context.locate(path, field[1:] if whole else field) if path and is_there else None
    if path is None or found is None:
        return None
    text, span = found
    positions = Positions(lambda: LineIndex(text), request.client.encoding)
    return [lsp.Location(path.as_uri(), positions.range(span))]


def references(request: Request, params: lsp.ReferenceParams) -> list[lsp.Location]:
    positions, with_declaration = request.positions, params.context.include_declaration
    offset = positions.offset(params.position)
    spans = ide_references.references(request.analysis, offset, with_declaration=with_declaration)
    ranges = map(positions.range, spans[:_MOST_REFERENCES])
    return [lsp.Location(request.snapshot.uri, range) for range in ranges]


def highlights(
    request: Request, params: lsp.DocumentHighlightParams
) -> list[lsp.DocumentHighlight]:
    found = ide_references.highlights(request.analysis, request.positions.offset(params.position))
    kinds = lsp.DocumentHighlightKind
    return [
        lsp.DocumentHighlight(
            request.positions.range(span), kinds.Write if is_write else kinds.Read
        )
        for span, is_write in found[:_MOST_REFERENCES]
    ]

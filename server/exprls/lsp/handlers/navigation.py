"""Go to definition, references, highlights and workspace symbols."""

from lsprotocol import types as lsp

from exprlang.ide import definition as ide_definition
from exprlang.ide import references as ide_references
from exprlang.ide.workspace_symbols import WorkspaceSymbol, workspace_symbols
from exprlang.runtime.host import JsonPath
from exprlang.syntax.lines import LineIndex
from exprls.lsp.client import Client
from exprls.lsp.positions import Positions
from exprls.lsp.request import Request, lsp_locations
from exprls.lsp.workspace import Workspace
from exprls.settings import context

_MOST_REFERENCES = 20_000


def definition(request: Request, params: lsp.DefinitionParams) -> list[lsp.Location] | None:
    target = ide_definition.definition(request.analysis, request.positions.offset(params.position))
    if target.host_path:
        return _in_context(request, target.host_path)
    return lsp_locations(target.locations, request.workspace, request.client) or None


def _in_context(request: Request, field: JsonPath) -> list[lsp.Location] | None:
    path, whole = request.snapshot.settings.context, request.analysis.host.context_as
    if path is None or whole not in (None, field[0]):
        return None
    found = context.locate(path, field[1:] if whole else field, request.cancellation.check)
    if found is None:
        return None
    text, span = found
    positions = Positions(lambda: LineIndex(text), request.client.encoding)
    return [lsp.Location(path.as_uri(), positions.range(span))]


def references(request: Request, params: lsp.ReferenceParams) -> list[lsp.Location]:
    positions, with_declaration = request.positions, params.context.include_declaration
    offset = positions.offset(params.position)
    found = ide_references.references(request.analysis, offset, with_declaration=with_declaration)
    return lsp_locations(found[:_MOST_REFERENCES], request.workspace, request.client)


def symbols(
    workspace: Workspace, client: Client, params: lsp.WorkspaceSymbolParams
) -> list[lsp.SymbolInformation]:
    found = workspace_symbols(workspace.project, params.query)
    locations = lsp_locations((symbol.location for symbol in found), workspace, client)
    return [
        lsp.SymbolInformation(location=location, name=symbol.name, kind=_kind(symbol))
        for symbol, location in zip(found, locations, strict=True)
    ]


def _kind(symbol: WorkspaceSymbol) -> lsp.SymbolKind:
    if symbol.is_function:
        return lsp.SymbolKind.Function
    return lsp.SymbolKind.Field if symbol.is_member else lsp.SymbolKind.Variable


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

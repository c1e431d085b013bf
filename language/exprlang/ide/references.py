"""Find References, and the highlights of the name at the caret."""

from collections.abc import Sequence

from exprlang.ide.analysis import Analysis, Location
from exprlang.ide.definition import definition
from exprlang.ide.tokens import identifier_at
from exprlang.semantics.symbols import Reference


def references(analysis: Analysis, offset: int, *, with_declaration: bool = True) -> list[Location]:
    """This file's come first. For a name that files can share, it waits for the index."""
    token = identifier_at(analysis, offset)
    if token is None:
        return []
    if analysis.semantics.is_shared(token):
        analysis.project.wait_for_index()
    found = [Location(analysis.file, span) for span, _ in highlights(analysis, offset)]
    found += map(analysis.location, analysis.semantics.references_elsewhere(token))
    unwanted = () if with_declaration else definition(analysis, offset).locations
    return [location for location in found if location not in unwanted]


def highlights(analysis: Analysis, offset: int) -> Sequence[Reference]:
    token = identifier_at(analysis, offset)
    return sorted(analysis.semantics.references(token)) if token else ()

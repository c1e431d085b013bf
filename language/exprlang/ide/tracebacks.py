"""Where an interruption arose, and the calls that led there, in any file."""

from collections.abc import Iterator

from exprlang.ide.analysis import Analysis
from exprlang.runtime.interruption import Interruption
from exprlang.syntax.diagnostic import OtherFile, Related
from exprlang.syntax.text import Span


def related(analysis: Analysis, stop: Interruption, *told: Span) -> tuple[Related, ...]:
    """The innermost first, without the places in the document that `told` covers."""
    return tuple(
        each
        for each in _related(analysis, stop)
        if each.file or not any(span.covers(each.span) for span in told)
    )


def places(analysis: Analysis, stop: Interruption) -> list[str]:
    """Each as `FILE:LINE`."""
    own = analysis.file
    found = ((each.file or own, each.span) for each in _related(analysis, stop))
    return [f"{file.name}:{file.lines.line_of(span.start) + 1}" for file, span in found]


def _related(analysis: Analysis, stop: Interruption) -> Iterator[Related]:
    for depth, (id, span) in enumerate(stop.traceback):
        note = "Called from here" if depth else "It happens here"
        if id is None or id == analysis.file.id:
            yield Related(span, note)
        elif file := analysis.project.get(id):
            yield Related(span, note, OtherFile(file.path, file.name, file.lines))

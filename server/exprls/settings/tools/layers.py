"""Reads the tools' files that were found, and makes layers of what they say."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache, reduce
from importlib import import_module
from itertools import islice
from pathlib import Path

from exprlang.ide.markup import printable
from exprls.settings.cache import Cache, Stamps
from exprls.settings.declarations import Variable
from exprls.settings.layer import Layer
from exprls.settings.mistakes import Mistake
from exprls.settings.search_paths import SearchPaths
from exprls.settings.tools.facts import JIT, Facts, Reading, Unreadable, only
from exprls.settings.tools.search import SETTING, Note, tool_of

_MOST_DOUBTS = 5
_MOST_NAMES = 50_000
_MOST_DOTS = 8


def read(
    found: Mapping[str, Sequence[Path]], document: Path | None, stamps: Stamps
) -> tuple[tuple[Layer, ...], tuple[Note, ...]]:
    said, notes = [], []
    for paths in found.values():
        readings = [_FILES.get(path, stamps) for path in paths]
        notes += [note for _, note in readings if note]
        said.append((paths[0].name, tuple(reading.facts_for(document) for reading, _ in readings)))
    return _layers(tuple(said)), tuple(notes)


def _load(path: Path, stamps: Stamps) -> tuple[Reading, Note | None]:
    try:
        reading: Reading = import_module(f"{__package__}.{tool_of(path.name)}").read(path, stamps)
        doubts = "; ".join(list(dict.fromkeys(reading.doubts))[:_MOST_DOUBTS])
        message = doubts and f"Passed over a part of {path}: {doubts}"
    except Unreadable as reason:
        why = str(reason).removeprefix(f"{path.name}, ").replace(f"{path.name} ", "it ", 1)
        reading, message = Reading.of(Facts()), f"Passed over {path}: {why}"
    return reading, Note(path, tuple(stamps.values()), printable(message)) if message else None


@lru_cache(32)
def _layers(said: tuple[tuple[str, tuple[Facts, ...]], ...]) -> tuple[Layer, ...]:
    """Only the layer whose version counts has one."""
    tools = [(_layer(name, facts), _agreed(facts)) for name, facts in said]
    ranked = sorted((each for each in tools if each[1].version), key=lambda e: e[1].is_implied)
    if ranked:
        layer, facts = ranked[0]
        if facts.admits_jit:
            layer, facts = next((each for each in ranked if each[1].version == JIT), ranked[0])
        layer.take(SETTING, facts.version)
    return tuple(layer for layer, _ in tools)


def _agreed(facts: Sequence[Facts]) -> Facts:
    """Of several rocks in a folder, nothing tells which one a document is in."""
    return facts[0] if only(each.version for each in facts) else Facts()


def _layer(file_name: str, facts: Sequence[Facts]) -> Layer:
    variables: dict[str, Variable] = {}
    for name in islice((name for each in facts for name in each.globals), _MOST_NAMES):
        # A field implies the tables that it is in.
        parts = name.split(".", _MOST_DOTS)
        with suppress(Mistake):  # it is no name
            for path in (".".join(parts[:n]) for n in range(1, len(parts) + 1)):
                variable = variables[path] = Variable(path)
                variable.take("doc", f"Declared in {file_name}.")
    search_paths = reduce(SearchPaths.before, (each.search_paths for each in facts))
    return Layer(file_name, variables=variables, search_paths=search_paths)


_FILES = Cache(_load, 64)

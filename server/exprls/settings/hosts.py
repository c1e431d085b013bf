"""Finds the host that a file's settings name, and gathers all that is declared of it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple, TypeVar

from exprlang import hosts
from exprlang.languages.language import Language
from exprlang.languages.registry import FileType
from exprlang.runtime.host import Host, Json
from exprlang.syntax.text import abbreviate
from exprls.settings import project
from exprls.settings.cache import Cache, Stamps
from exprls.settings.declarations import Declaration, Variable
from exprls.settings.layer import NONE, Layer, Problem, first

_D = TypeVar("_D", bound=Declaration)


class Choice(NamedTuple):
    layer: Layer | None  # the host's own
    origin: str  # completes "set by …"
    problems: list[Problem]


def choose(file_type: FileType, layers: Iterable[Layer], stamps: Stamps) -> Choice:
    """A host that names another language's dialect is passed over: a project may have both."""
    problems = []
    for layer in layers:
        if layer.host == NONE:
            break
        if layer.host is None:
            continue
        if isinstance(layer.host, Path) and not stamps[layer.host]:
            path = abbreviate(str(layer.host), 300)
            message = f"`host` in {layer.origin} names {path}, which does not exist"
            problems.append(Problem(message, layer.host_span))
            continue
        host = layer_of(layer.host, stamps)
        problems += [problem._replace(span=layer.host_span) for problem in host.problems]
        if runs(host, file_type):
            return Choice(host, layer.origin, problems)
        if layer.host_span.end:
            message = f"`host` cannot be {host.title} here: it runs another language"
            problems.append(Problem(message, layer.host_span))
    return Choice(None, "", problems)


def runs(host: Layer, file_type: FileType) -> bool:
    return not host.dialects or file_type.setting in host.dialects


def layer_of(host: str | Path, stamps: Stamps) -> Layer:
    return _FILES.get(host, stamps) if isinstance(host, Path) else _own(host)


def assemble(
    layers: Sequence[Layer],
    tools: Sequence[Layer],
    language: Language,
    context: Mapping[str, Json] | None,
) -> Host:
    """`tools` are those of the layers that come from other tools' files."""
    own = tuple(each for each in layers if each not in tools and (each.variables or each.functions))
    declared = _declared(own, tuple(each for each in tools if each.variables), language)
    samples = declared.variables
    return replace(
        declared,
        variables=_over(_Same(context), _Same(samples)) if samples else context,
        options=first((layer.options for layer in layers), frozenset[str]()),
        unlisted=first((layer.unlisted for layer in layers), frozenset[str]()),
        title=first((layer.title for layer in layers), ""),
        is_partial=context is None and bool(samples),
    )


@dataclass(frozen=True, eq=False)
class _Same:
    """A key that goes by the identity of what it holds."""

    samples: Mapping[str, Json] | None

    def __hash__(self) -> int:
        return id(self.samples)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and self.samples is other.samples


@lru_cache(4)
def _over(context: _Same, declared: _Same) -> Mapping[str, Json]:
    """A context may be huge, so it is not copied on each keystroke."""
    return {**(declared.samples or {}), **(context.samples or {})}


@lru_cache(32)
def _declared(own: tuple[Layer, ...], tools: tuple[Layer, ...], language: Language) -> Host:
    """There may be thousands of names, so they are not merged anew on each keystroke."""
    merged = (each.declared() for each in _merged(layer.functions for layer in own))
    functions = {function.signature.name: function for function in merged}
    variables = _merged(layer.variables for layer in own)
    # A linter's list says only that a name exists, which must not hide what else is known of it.
    listed = [
        variable
        for variable in _merged(layer.variables for layer in tools)
        if variable.name not in functions and variable.name not in language.builtins
    ]
    declared = {variable.name: variable.signature for variable in (*listed, *variables)}
    return Host(_samples(variables), functions, declared=declared)


def _merged(tables: Iterator[Mapping[str, _D]]) -> list[_D]:
    merged: dict[str, _D] = {}
    for table in reversed(list(tables)):
        for name, declaration in table.items():
            weaker = merged.get(name)
            merged[name] = declaration.over(weaker) if weaker else declaration
    return list(merged.values())


def _samples(variables: Iterable[Variable]) -> dict[str, Json]:
    samples: dict[str, Json] = {}
    sampled = (variable for variable in variables if variable.sample is not None)
    for variable in sorted(sampled, key=lambda variable: variable.name.count(".")):
        *path, last = variable.name.split(".")
        holder = samples
        for key in path:
            inner = holder.get(key)
            copy = holder[key] = dict(inner) if isinstance(inner, dict) else {}
            holder = copy
        holder[last] = variable.sample
    return samples


@cache
def _own(name: str) -> Layer:
    layer = Layer(f"{name}.toml")
    project.read(layer, hosts.text_of(name))
    return _as_host(layer, name)


def _as_host(layer: Layer, name: str) -> Layer:
    if layer.host is not None:
        layer.problems.append(Problem(f"{layer.origin} is a host's file, and cannot have a `host`"))
    layer.title = layer.title or name
    layer.origin = f"the host {layer.title}"
    return layer


_FILES = Cache(lambda path, _: _as_host(project.layer_of(path), path.stem), 16)

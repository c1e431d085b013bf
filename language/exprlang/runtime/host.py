"""What the program that embeds an expression provides, as far as the user has told us."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from exprlang.runtime.signature import Signature

Json: TypeAlias = "bool | int | float | str | list[Json] | dict[str, Json] | None"
JsonPath: TypeAlias = tuple[str | int, ...]  # list indexes count from 0
Sample: TypeAlias = "Json | Mapping[str, Json]"  # the context, or a part of it


class SampleCall(NamedTuple):
    arguments: list[Json]
    returns: Json


@dataclass(frozen=True)
class HostFunction:
    signature: Signature
    returns: Json = None  # a sample for any call; None if the result is unknown
    samples: tuple[SampleCall, ...] = ()
    implementation: str = ""  # names one in the language's library, which computes the result

    def sample_for(self, arguments: Iterable[Json]) -> Json:
        """None if there is none. `arguments` are read only if they matter."""
        given = list(arguments) if self.samples else []
        matching = (call.returns for call in self.samples if _is_same(call.arguments, given))
        return next(matching, self.returns)

    @property
    def why_unknown(self) -> str:
        """For a call that has no sample."""
        lacked = "sample for these arguments" if self.samples else "sample result"
        return f"`{self.signature.name:.80}` is the host's, and has no {lacked}"


@dataclass(frozen=True)
class Host:
    # Samples, nested at most 200 deep. Evaluators never change them. None: there are none.
    variables: Mapping[str, Json] | None = None
    functions: Mapping[str, HostFunction] = field(default_factory=dict)
    options: frozenset[str] = frozenset()
    # The variables and fields that it is said to have, by full name. One without a sample exists,
    # and has no value.
    declared: Mapping[str, Signature] = field(default_factory=dict)
    unlisted: frozenset[str] = frozenset()  # built-ins that it may lack
    title: str = ""  # empty if no host is named
    is_partial: bool = False  # there is no context, so `variables` has only declared samples
    context_as: str | None = None  # the variable that the whole context is

    @property
    def has_context(self) -> bool:
        """If so, a name that it neither has nor declares does not exist."""
        return self.variables is not None and not self.is_partial

    def sample(self, path: JsonPath) -> Sample:
        """What the context has at a path; None if it has nothing there, or null."""
        sample: Sample = self.variables
        for key in path:
            sample = sample[key] if holds(sample, key) else None  # type: ignore[index]
        return sample

    def has(self, path: JsonPath) -> bool:
        """Whether the context has anything at a path that is not empty, if only null."""
        return holds(self.sample(path[:-1]), path[-1])

    def provides(self, name: str) -> bool:
        """Whether it has a variable or a function of this name."""
        return name in self.functions or name in self.declared or self.has((name,))


def holds(sample: Sample, key: str | int) -> bool:
    if isinstance(key, int):
        return isinstance(sample, list) and 0 <= key < len(sample)
    return isinstance(sample, Mapping) and key in sample


def why_unsampled(name: str) -> str:
    """Why a declared variable or field has no value."""
    return f"`{name:.80}` is the host's, and has no sample"


def _is_same(first: Json, second: Json) -> bool:
    """To Python, `true` is 1."""
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(_is_same, first, second))
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(_is_same(first[k], second[k]) for k in first)
    return first == second and isinstance(first, bool) == isinstance(second, bool)

"""What the program that embeds an expression provides, as far as the user has told us."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from exprlang.runtime.signature import Signature

Json: TypeAlias = "bool | int | float | str | list[Json] | dict[str, Json] | None"
JsonPath: TypeAlias = tuple[str | int, ...]  # list indexes count from 0
Sample: TypeAlias = "Json | Mapping[str, Json]"  # the context, or a part of it


@dataclass(frozen=True)
class HostFunction:
    signature: Signature
    returns: Json = None  # a sample; None if the result is unknown


@dataclass(frozen=True)
class Host:
    # Samples, nested at most 200 deep. Evaluators never change them. None: there is no context.
    variables: Mapping[str, Json] | None = None
    functions: Mapping[str, HostFunction] = field(default_factory=dict)
    options: frozenset[str] = frozenset()

    def sample(self, path: JsonPath) -> Sample:
        """What the context has at a path; None if it has nothing there, or null."""
        sample: Sample = self.variables
        for key in path:
            sample = sample[key] if holds(sample, key) else None  # type: ignore[index]
        return sample

    def has(self, path: JsonPath) -> bool:
        """Whether the context has anything at a path that is not empty, if only null."""
        return holds(self.sample(path[:-1]), path[-1])


def holds(sample: Sample, key: str | int) -> bool:
    if isinstance(key, int):
        return isinstance(sample, list) and 0 <= key < len(sample)
    return isinstance(sample, Mapping) and key in sample

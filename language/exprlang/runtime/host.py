"""What the program that embeds an expression provides, as far as the user has told us."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from exprlang.runtime.signature import Signature

Json: TypeAlias = "bool | int | float | str | list[Json] | dict[str, Json] | None"
JsonPath: TypeAlias = tuple[str | int, ...]  # list indexes count from 0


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

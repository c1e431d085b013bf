"""A JSON reply as SiteSensor decodes it: nulls are kept, and most booleans become numbers.

SiteSensor replaces `: true,` and `: false,` all through a fresh reply's text. That catches a member
that is not its object's last, and those characters in a string. A reply that it evaluates again
from its store is left as it is, so whatever was replaced has a caveat.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Final

from exprlang.languages.luaxp.runtime.values import JsonTable, Table, from_json
from exprlang.runtime.budget import Budget
from exprlang.runtime.host import Json
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Caveat

REPLY: Final = "response"
REWRITTEN: Final = Caveat(
    "SiteSensor turns `: true,` and `: false,` into 1 and 0 in a fresh reply, as here, but not in "
    "a stored one"
)
_BOOLEAN = re.compile(r": *(?:(true)|false) *,")
_REWRITTEN = frozenset({REWRITTEN})


class ReplyTable(JsonTable):
    """Its own keys are converted when it is first looked into."""

    def _convert_all(self) -> Table:
        table, rewritten = Table(), {}
        for name, sample, is_rewritten in _members(self._source, self._budget):
            key = from_json(name, self._budget)
            table.set(key, from_reply(sample, self._budget))
            if is_rewritten:
                rewritten[key] = _REWRITTEN
        table.key_caveats = rewritten
        return table

    @property
    def key_caveats(self) -> Mapping[Raw, frozenset[Caveat]]:  # type: ignore[override]
        return self._converted.key_caveats

    @property
    def details(self) -> tuple[str, ...]:
        return (*super().details, "as in a fresh reply")

    def inner_tables(self) -> Iterable[Table]:
        return super().inner_tables() if self._is_converted else ()


def from_reply(sample: Json, budget: Budget) -> Raw:
    if isinstance(sample, list | dict):
        return ReplyTable(sample, budget)
    return None if sample is None else from_json(sample, budget)


def rewrite(text: str) -> str:
    return _BOOLEAN.sub(lambda found: ": 1," if found[1] else ": 0,", text)


def _members(
    source: list[Json] | dict[str, Json], budget: Budget
) -> Iterator[tuple[str | int, Json, bool]]:
    """Each key and value as in a fresh reply, and whether that has changed either."""
    if isinstance(source, list):
        for position, element in enumerate(source, 1):
            budget.step()
            fresh = rewrite(element) if isinstance(element, str) else element
            yield position, fresh, isinstance(element, str) and fresh != element
        return
    for position, (key, sample) in enumerate(source.items(), 1):
        budget.step()
        if isinstance(sample, bool) and position < len(source):
            yield rewrite(key), int(sample), True
        elif isinstance(sample, str) and (text := rewrite(sample)) != sample:
            yield rewrite(key), text, True
        else:
            yield rewrite(key), sample, rewrite(key) != key

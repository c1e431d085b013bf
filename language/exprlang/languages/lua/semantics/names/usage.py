"""Ranks keys by how the project uses them: nearby, on receivers of the same name, and on any."""

import re
from collections import Counter
from functools import cached_property
from typing import Final

from exprlang.languages.lua.semantics.index.mentions import receiver_name
from exprlang.languages.lua.semantics.index.neighbours import Neighbours
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k

_NEARBY: Final = 1_500  # characters
_WEIGHT_OF_OWN_FILE: Final = 3


class Usage:
    """For the key that is being typed in one access."""

    def __init__(self, neighbours: Neighbours, member: ast.Member) -> None:
        self._neighbours = neighbours
        self._is_method = member.syntax.kind == k.METHOD
        self._receiver = receiver_name(member.receiver.element)
        self._typed = member.name
        separator = ":" if self._is_method else "."
        self._alike = self._counts(self._receiver + separator)
        self._here = self._counts_here(separator)
        self._anywhere = self._counts(separator)
        at, text = member.key.start, neighbours.text(neighbours.file)
        access = re.compile(rf"\b{re.escape(self._receiver + separator)}(\w+)")
        nearby = access.finditer(text, max(at - _NEARBY, 0), at + _NEARBY)
        self._nearby = {found[1] for found in nearby if found.start(1) != at}

    def rank(self, key: str) -> tuple[int, ...]:
        """The likeliest is the least."""
        counts = self._alike[key], key in self._given, self._here[key], self._anywhere[key]
        return key not in self._nearby, *[-count for count in counts], key.startswith("__")

    def alike(self) -> set[str]:
        """The keys that receivers of this name are used with, or are given."""
        return self._offered({*self._alike, *self._given})

    def used(self) -> set[str]:
        """Those that they are used with."""
        return self._offered(set(self._alike))

    def any(self) -> set[str]:
        everything = [mentions for _, mentions in self._neighbours.all_mentions()]
        defined = (each.methods if self._is_method else each.fields for each in everything)
        return self._offered(set(self._anywhere).union(*defined))

    def _offered(self, keys: set[str]) -> set[str]:
        if self._typed not in self._anywhere:
            keys.discard(self._typed)
        return set(filter(str.isidentifier, keys))

    @cached_property
    def _given(self) -> set[str]:
        given: set[str] = set()
        for _, mentions in self._neighbours.all_mentions():
            keys = mentions.keys_of.get(self._receiver, ()) if self._receiver else ()
            given.update(
                set(keys).intersection(mentions.methods) if keys and self._is_method else keys
            )
        return given

    def _counts(self, receiver: str) -> Counter[str]:
        counts = {key: _WEIGHT_OF_OWN_FILE * n for key, n in self._counts_here(receiver).items()}
        for summary in self._neighbours.modules.values():
            for key, count in summary.mentions.uses.get(receiver, {}).items():
                counts[key] = counts.get(key, 0) + count
        return Counter(counts)

    def _counts_here(self, receiver: str) -> Counter[str]:
        counts = Counter(self._neighbours.mentions.uses.get(receiver, {}))
        counts[self._typed] -= 1  # which is no use yet
        return +counts

"""Where a value may come from."""

from collections.abc import Iterable, Iterator

from exprlang.languages.lua.semantics.names.symbol_table import Entity


class Trace:
    def __init__(self, same: Iterable[Entity] = (), *, is_open: bool = False) -> None:
        self.same = dict.fromkeys(same)  # the names that it goes by, the nearest first
        self.inherited: dict[Entity, None] = {}  # those that supply the fields that it lacks
        self.metatables: dict[Entity, None] = {}
        # One for each thing that it may be. That of a constructor or a function has its holder.
        self.makers: dict[object, Entity | None] = {}
        self.is_open = is_open  # it may also be something that has not been traced
        self.may_inherit_more = False  # from something that has not been traced
        self.is_string = False  # it may well be one
        self.item_types: list[tuple[str, Entity]] = []  # of its items, each with who says so

    def __iter__(self) -> Iterator[Entity]:
        yield from self.same
        yield from (entity for entity in self.inherited if entity not in self.same)

    @classmethod
    def string(cls) -> "Trace":
        trace = cls()
        trace.is_string = True
        return trace

    @property
    def is_sure(self) -> bool:
        """Whether it comes from one place, which is known."""
        return not self.is_open and len(self.makers) + self.is_string <= 1

    def add(self, other: "Trace") -> "Trace":
        """It may be that too."""
        self.same |= other.same
        self.inherited |= other.inherited
        self.metatables |= other.metatables
        self.makers |= other.makers
        self.is_open |= other.is_open
        self.may_inherit_more |= other.may_inherit_more
        self.is_string |= other.is_string
        self.item_types += other.item_types
        return self

    def inherit(self, other: "Trace") -> "Trace":
        self.inherited |= dict.fromkeys(other)
        self.may_inherit_more |= other.is_open or other.may_inherit_more or not other.is_sure
        return self

"""What the whole project may do to a table that a file's top level makes.

One thing is assumed. A module that is loaded by a computed name and then handed on keeps a field,
unless the project quotes the module's name or the field's, or assigns to a field of that name.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Final

from exprlang.languages.lua.runtime.effects.sharing import EXPORT, Kind, Sharing, Touch
from exprlang.languages.lua.runtime.effects.uses import ANY_KEY, Path, Returned
from exprlang.languages.lua.semantics.index.neighbours import Neighbours
from exprlang.runtime.modules import FileId

_MOST_ALIASES: Final = 200
_LONGEST_ALIAS: Final = 10
_LOADS = re.compile(r"\b(?:require|package)\b")


@dataclass
class Exposure:
    """Each fact comes with a file that causes it."""

    # The fields that may get another value, in keys from the table. ANY_KEY last: any field may.
    changes: dict[Path, FileId] = field(default_factory=dict)
    gifts: set[str] = field(default_factory=set)  # the keys that its own top level assigns
    escape: FileId | None = None  # it goes where it is not followed
    filler: FileId | None = None  # it is stored to by a computed key
    look_up: FileId | None = None  # it is read by a computed key, or is looped over
    # It may be in a module that these load by a computed name, or by code in a string.
    loaders: set[FileId] = field(default_factory=set)

    @property
    def is_sealed(self) -> bool:
        """Whether each use of a field spells its key, on a name that leads to the table."""
        return self.escape is None and self.look_up is None and not self.loaders


class Exposures:
    def __init__(self, neighbours: Neighbours) -> None:
        self.neighbours = neighbours
        self._known: dict[tuple[FileId, Path], Exposure] = {}
        self._touches: dict[tuple[FileId, int], list[tuple[FileId, Touch, bool]]] = {}

    def of(self, file: FileId, table: Path) -> Exposure:
        """`table` is its number, and then keys."""
        if (file, table) not in self._known:
            self._known[file, table] = self._followed(file, table)
        return self._known[file, table]

    def changer(self, file: FileId, table: Path, key: str) -> FileId | None:
        """A file that may change a field, other than by its one gift."""
        exposure = self.of(file, table)
        changer = exposure.changes.get((key,), exposure.changes.get((ANY_KEY,)))
        if changer is None and exposure.loaders:
            self.neighbours.surroundings.rely_on([key])
            store = re.compile(rf"\.{re.escape(key)}\s*=[^=]")
            for other, mentions in self.neighbours.all_mentions():
                if key in mentions.strings or len(mentions.fields.get(key, ())) > (other == file):
                    return other
                if other in exposure.loaders - {file} and store.search(self.neighbours.text(other)):
                    return other
        return changer

    @cached_property
    def _has_equality(self) -> bool:
        self.neighbours.surroundings.rely_on(["__eq"])
        everything = (mentions for _, mentions in self.neighbours.all_mentions())
        return any("__eq" in each.fields or "__eq" in each.strings for each in everything)

    def _followed(self, file: FileId, table: Path) -> Exposure:
        exposure, aliases = Exposure(), [(file, table)]
        for owner, (root, *keys) in aliases:
            for user, touch, is_guess in self._touching(owner, root):
                shared = min(len(keys), len(touch.keys))
                if not all(a == b or b is ANY_KEY for a, b in zip(keys, touch.keys, strict=False)):
                    continue
                below, is_above = touch.keys[shared:], len(touch.keys) <= len(keys)
                is_own = (owner, (root, *keys)) == aliases[0]
                if touch.kind is Kind.LINK and is_above:
                    alias = user, (*touch.target, *keys[shared:])[:_LONGEST_ALIAS]
                    if len(aliases) == _MOST_ALIASES:
                        _note_escape(exposure, user)
                    elif alias not in aliases:
                        aliases.append(alias)
                    continue
                if touch.kind is Kind.COMPARE and not self._has_equality:
                    continue
                # A store to the module itself puts another in its place.
                is_replaced = touch.kind is Kind.STORE and not touch.keys
                kind = Kind.ESCAPE if is_replaced or touch.kind is Kind.COMPARE else touch.kind
                if is_guess and kind in (Kind.ESCAPE, Kind.LOOK_UP):
                    exposure.loaders.add(user)
                else:
                    _note(exposure, user, kind, below, is_own=is_own)
        return exposure

    def _touching(self, file: FileId, root: int) -> list[tuple[FileId, Touch, bool]]:
        """Each with its file, and whether nothing says that it is about this module at all."""
        if (file, root) not in self._touches:
            found = self._on_module(file) if root == EXPORT else self._on_table(file, root)
            self._touches[file, root] = sorted(found, key=lambda each: repr(each[1]))
        return self._touches[file, root]

    def _on_table(self, file: FileId, number: int) -> Iterator[tuple[FileId, Touch, bool]]:
        touches = self.neighbours.top_level(file).sharing.touches
        return ((file, touch, False) for touch in touches.get(number, ()))

    def _on_module(self, module: FileId) -> Iterator[tuple[FileId, Touch, bool]]:
        neighbours = self.neighbours
        names = possible_names(neighbours.surroundings.name(module))
        spellings = {spelling for name in names for spelling in (name, f".{name}")}
        is_spelt = None
        for file, sharing in self._sharings():
            for root, touches in sharing.touches.items():
                if type(root) is not Returned:
                    continue
                name = root.literal or "*"
                if "*" not in name:
                    if name in names or neighbours.find(name, file) == module:
                        yield from ((file, touch, False) for touch in touches)
                elif any(fnmatchcase(each, name) for each in names):
                    if is_spelt is None:
                        neighbours.surroundings.rely_on(n + q for n in names for q in "\"']")
                        everything = (mentions for _, mentions in neighbours.all_mentions())
                        is_spelt = any(not spellings.isdisjoint(m.strings) for m in everything)
                    yield from ((file, touch, not is_spelt) for touch in touches)
        for file in neighbours.unparsed:
            if file != module and _LOADS.search(text := neighbours.text(file)):
                yield file, Touch(Kind.ESCAPE, ()), not any(name in text for name in names)

    def _sharings(self) -> Iterator[tuple[FileId, Sharing]]:
        neighbours = self.neighbours
        yield neighbours.file, neighbours.top_level(neighbours.file).sharing
        for file, summary in neighbours.modules.items():
            if not summary.is_meta:
                yield file, summary.sharing


def _note(exposure: Exposure, file: FileId, kind: Kind, below: Path, *, is_own: bool) -> None:
    """`below` is empty for the table itself, and for what holds it."""
    if kind is Kind.DETOUR or Returned in map(type, below):
        return
    if kind is Kind.LOOK_UP:
        exposure.look_up = file if below[:1] == (ANY_KEY,) else exposure.look_up
    elif kind is Kind.GIVE and is_own and len(below) == 1:
        exposure.gifts.add(below[0])
    elif kind in (Kind.GIVE, Kind.STORE):
        if below:
            exposure.changes.setdefault(below, file)
        exposure.filler = file if below == (ANY_KEY,) else exposure.filler
    elif below:
        exposure.changes.setdefault((*below, ANY_KEY), file)
    else:
        _note_escape(exposure, file)


def _note_escape(exposure: Exposure, file: FileId) -> None:
    exposure.escape = exposure.changes.setdefault((ANY_KEY,), file)


def possible_names(path: str) -> set[str]:
    """Those that some search path would find a file by."""
    parts = path.removesuffix(".lua").split("/")
    wholes = (parts, parts[:-1]) if parts[-1] == "init" else (parts,)
    return {sep.join(whole[n:]) for whole in wholes for n in range(len(whole)) for sep in "./"}

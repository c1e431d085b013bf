"""The stores to a table's fields, by key."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from exprlang.languages.lua.semantics.index.signatures import signature_of
from exprlang.languages.lua.semantics.index.stores import Batch, Path, Store


class Fields(Mapping[str, list[Store]]):
    """A key's stores are taken out of their batches only when they are asked for."""

    def __init__(
        self, table: Path, stores: Iterable[Store | Batch], declared: Iterable[str] = ()
    ) -> None:
        """The keys that are `declared` come first, and need no store."""
        self._table = table
        self._sources: dict[str, Sequence[Store | Batch]] = dict.fromkeys(declared, ())
        for each in stores:
            if isinstance(each, Batch) and self._sources.keys().isdisjoint(each.by_name.keys()):
                self._sources |= dict.fromkeys(each.by_name, (each,))
                continue
            for key in each.by_name if isinstance(each, Batch) else (each.path[len(table)],):
                earlier = self._sources.get(key, ())
                if isinstance(earlier, list):
                    earlier.append(each)
                else:
                    self._sources[key] = [*earlier, each]

    def __len__(self) -> int:
        return len(self._sources)

    def __iter__(self) -> Iterator[str]:
        return iter(self._sources)

    def __contains__(self, key: object) -> bool:
        return key in self._sources

    def __getitem__(self, key: str) -> list[Store]:
        found: list[Store] = []
        for each in self._sources[key]:
            found += map(self._in_table, each.named(key)) if isinstance(each, Batch) else (each,)
        return found

    def functions(self) -> Iterator[Store]:
        """The first store of each key, where that has a signature."""
        for key, sources in self._sources.items():
            first = sources[0] if sources else None
            if first and (first.by_name[key][0] if isinstance(first, Batch) else first).signature:
                yield self[key][0]

    def _in_table(self, store: Store) -> Store:
        if not self._table:
            return store
        path = (*self._table, *store.path)
        return store._replace(path=path, signature=signature_of(".".join(path), store.value))

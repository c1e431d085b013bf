"""What a file does not declare: the host's variables and functions, and the built-ins."""

from collections.abc import Iterator, Mapping
from functools import cached_property

from exprlang.runtime.host import Host, JsonPath, holds
from exprlang.runtime.signature import Signature
from exprlang.semantics.symbols import Symbol, SymbolKind


class Environment:
    """Functions and built-ins go by their full names: `string.rep`."""

    has_null = True  # if not, a sample that is null counts as absent

    def __init__(self, host: Host, builtins: Mapping[str, Signature]) -> None:
        self.host = host
        self.builtins = builtins

    def lookup(self, name: str) -> Symbol | None:
        provided = self.sample((name,)) or self.host_function(name)
        return provided or self.builtin(name) or self.declared(name)

    def sample(self, path: JsonPath) -> Symbol | None:
        """A variable of the context, or a part of one."""
        is_there = self.host.has(path) if self.has_null else self.host.sample(path) is not None
        return self._sampled(path) if is_there else None

    def _sampled(self, path: JsonPath) -> Symbol:
        declared = self.host.declared
        signature = declared.get(".".join(map(str, path))) if declared else None
        return Symbol(str(path[-1]), SymbolKind.HOST, signature=signature, host_path=path)

    def declared(self, name: str) -> Symbol | None:
        """A variable or a field that the host has, whether or not there is a sample of it."""
        signature = self.host.declared.get(name)
        bare = name.rpartition(".")[2]
        return Symbol(bare, SymbolKind.HOST, signature=signature) if signature else None

    def host_function(self, name: str) -> Symbol | None:
        function = self.host.functions.get(name)
        return Symbol(name, SymbolKind.HOST, signature=function.signature) if function else None

    def builtin(self, name: str) -> Symbol | None:
        signature = self.builtins.get(name)
        return Symbol(name, SymbolKind.BUILTIN, signature=signature) if signature else None

    def members(self, path: JsonPath = ()) -> Iterator[Symbol]:
        """The fields of a sample, and the declared ones. Those of the empty path are variables."""
        sample = self.host.sample(path)
        for key, value in sample.items() if isinstance(sample, Mapping) else ():
            if self.has_null or value is not None:
                yield self._sampled((*path, key))
        for name, signature in self.host.declared.items():
            *holder, key = name.split(".")
            if tuple(holder) == path and not holds(sample, key):
                yield Symbol(key, SymbolKind.HOST, signature=signature)

    def symbols(self) -> Iterator[Symbol]:
        """All of them, for completion. A name may come twice."""
        yield from self.members()
        names = (name for name in self.host.functions if "." not in name)
        yield from filter(None, map(self.lookup, (*names, *self.builtins)))

    @cached_property
    def function_names(self) -> list[str]:
        builtins = (name for name, each in self.builtins.items() if each.parameters is not None)
        return [*builtins, *self.host.functions]

    @cached_property
    def namespaces(self) -> dict[tuple[str, ...], dict[str, None]]:
        """For each table that the full names imply, its keys in order: `rep` in `("string",)`."""
        keys: dict[tuple[str, ...], dict[str, None]] = {}
        for name in (*self.host.functions, *self.builtins, *self.host.declared):
            path = tuple(name.split("."))
            for depth, key in enumerate(path):
                keys.setdefault(path[:depth], {})[key] = None
        return keys

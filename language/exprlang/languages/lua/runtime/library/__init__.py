"""The standard library of Lua 5.1 to 5.4. Each member is declared beside its implementation."""

from exprlang.languages.lua.runtime.library.builtin import Builtin, Purity
from exprlang.languages.lua.runtime.library.catalogue import builtins, in_any_version, install

__all__ = ["Builtin", "Purity", "builtins", "in_any_version", "install"]

"""The standard library of each version. A member is declared beside its implementation."""

from exprlang.languages.lua.runtime.library.builtin import Builtin, Purity
from exprlang.languages.lua.runtime.library.catalogue import (
    builtins,
    in_any_version,
    install,
    versions_having,
)

__all__ = ["Builtin", "Purity", "builtins", "in_any_version", "install", "versions_having"]

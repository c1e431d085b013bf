"""The kinds of file that there are. A language is imported when it is first used."""

from functools import cache
from importlib import import_module
from typing import Final, NamedTuple

from exprlang.languages.language import Language


class FileType(NamedTuple):
    id: str  # the editor's language id
    suffixes: tuple[str, ...]
    setting: str | None  # the setting that picks the dialect
    dialects: dict[str, str]  # by that setting's values; the default first
    factory: str  # `module:callable`, which takes a dialect and gives its Language

    def language(
        self, dialect: str | None = None, extensions: frozenset[str] = frozenset()
    ) -> Language:
        """Without a dialect it is the default one, but *undeclared*."""
        default = next(iter(self.dialects.values()))
        return _load(self.factory, dialect or default, bool(dialect), extensions)


_LUA = {number: f"lua{number}" for number in ("5.4", "5.5", "5.3", "5.2", "5.1", "jit")}
_LUAXP = {"runtime": "luaxp", "manual": "luaxp-manual", "sitesensor": "luaxp-sitesensor"}

FILE_TYPES: Final = (
    FileType("lua", (".lua", ".rockspec"), "lua", _LUA, "lua.language:program"),
    FileType("luaexpr", (".luaexpr",), "lua", _LUA, "lua.language:worksheet"),
    FileType("luaxp", (".luaxp",), "luaxp", _LUAXP, "luaxp.language:LuaXP"),
    FileType(
        "liteexpr", (".le", ".liteexpr"), None, {"": "liteexpr"}, "liteexpr.language:Liteexpr"
    ),
)
DIALECTS: Final = tuple(dict.fromkeys(d for type in FILE_TYPES for d in type.dialects.values()))
EXTENSIONS: Final = ("typed-headers",)  # the syntax that a host can add


def by_id(language_id: str) -> FileType | None:
    return next((type for type in FILE_TYPES if type.id == language_id), None)


def by_suffix(suffix: str) -> FileType | None:
    return next((type for type in FILE_TYPES if suffix.lower() in type.suffixes), None)


def for_files(dialect: str | None) -> FileType:
    """The usual kind of file for a dialect, or for the default one."""
    return _having(dialect)[0]


def for_expressions(dialect: str | None) -> FileType:
    """The kind of file that runs bare expressions of a dialect, or of the default one."""
    return _having(dialect)[-1]


def _having(dialect: str | None) -> list[FileType]:
    wanted = DIALECTS[0] if dialect is None else dialect
    if wanted not in DIALECTS:
        raise ValueError(f"Unknown dialect {dialect!r}; the dialects are {', '.join(DIALECTS)}")
    return [type for type in FILE_TYPES if wanted in type.dialects.values()]


def other_dialects(language: Language) -> list[Language]:
    type = for_expressions(language.dialect)
    return [type.language(d) for d in type.dialects.values() if d != language.dialect]


@cache
def _load(factory: str, dialect: str, is_declared: bool, extensions: frozenset[str]) -> Language:
    module, _, name = factory.partition(":")
    language: Language = getattr(import_module(f"exprlang.languages.{module}"), name)(dialect)
    language.is_declared, language.extensions = is_declared, extensions
    return language

"""The hosts that come with exprls. Each is a TOML file in the form of an `exprls.toml`."""

from functools import cache
from typing import Final, NamedTuple

NAMES: Final = ("netscaler", "reactor", "sitesensor")


class Summary(NamedTuple):
    """Enough to tell that a file is meant for a host."""

    name: str
    title: str
    setting: str  # the one by which it names its dialect
    functions: frozenset[str]  # as they are called: `ns.logger:info`
    context_as: str | None


def text_of(name: str) -> str:
    from pkgutil import get_data  # slow to import, and many runs have no use for it

    return (get_data(__name__, f"{name}.toml") or b"").decode()


@cache
def summaries() -> list[Summary]:
    import tomllib

    found = []
    for name in NAMES:
        host = tomllib.loads(text_of(name))
        setting = "lua" if "lua" in host else "luaxp"
        functions = frozenset(host.get("functions", ()))
        found.append(Summary(name, host["title"], setting, functions, host.get("context-as")))
    return found

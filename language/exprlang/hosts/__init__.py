"""The hosts that come with exprls. Each is a TOML file in the form of an `exprls.toml`."""

from typing import Final

NAMES: Final = ("netscaler", "reactor", "sitesensor")


def text_of(name: str) -> str:
    from pkgutil import get_data  # slow to import, and many runs have no use for it

    return (get_data(__name__, f"{name}.toml") or b"").decode()

"""As much of YAML as tells a Selene library's base and names: nested keys, and lists of words."""

import re

from exprlang.runtime.host import Json

_SCALAR = r""""[^"]*"|'[^']*'"""
_ENTRY = re.compile(rf"( *)(?:(-)|({_SCALAR}|[^\s#:]+) *:)(?:[ \t]+(.*))?")
_WORD = re.compile(rf"(#.*)|({_SCALAR}|[^\s,:\[\]{{}}]+)")


def outline(text: str) -> dict[str, Json]:
    """A scalar is its first word, as a string. What it does not understand is left out."""
    root: dict[str, Json] = {}
    # The keys that the present line may be under, each with its indentation and its holder.
    open_keys: list[tuple[int, dict[str, Json], str]] = []
    for entry in filter(None, map(_ENTRY.fullmatch, text.split("\n"))):
        # A list's dashes may stand in its key's column.
        indentation, value = len(entry[1]) + bool(entry[2]), _value(entry[4] or "")
        while open_keys and open_keys[-1][0] >= indentation:
            open_keys.pop()
        holder: Json = root
        if open_keys:
            _, outer, key = open_keys[-1]
            if outer[key] is None:
                outer[key] = [] if entry[2] else {}
            holder = outer[key]
        if entry[2] and isinstance(holder, list):
            holder.append(value)
        elif entry[3] and isinstance(holder, dict):
            key = entry[3].strip("\"'")
            holder[key] = value
            open_keys.append((indentation, holder, key))
    return root


def _value(text: str) -> Json:
    words = [word.strip("\"'") for _, word in _WORD.findall(text) if word and word[0] != "&"]
    if text.startswith("["):
        return list(words)
    if text.startswith("{"):
        return dict(zip(words[::2], words[1::2], strict=False))
    return words[0] if words else None

"""The editor's `exprls.*` settings."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Final

from exprls.settings.layer import KEYS, Layer, Problem, unknown_setting
from exprls.settings.mistakes import Mistake, quoted

_KEYS_BY_NAME = {re.sub("-(.)", lambda dash: dash[1].upper(), key): key for key in KEYS}
_CONSTANT_HINTS = "constantHints"
NAMES: Final = (*_KEYS_BY_NAME, _CONSTANT_HINTS)
# The extension's defaults, which VS Code sends as if somebody had chosen them.
_DEFAULTS = (("lua", "auto"), ("luaxp", "runtime"), ("host", "auto"))
# These are for the client itself.
_OTHERS = ("enableForLuaFiles", "python", "trace")


def layer_of(section: Mapping[str, object], folder: Path | None) -> Layer:
    layer = Layer("the editor's settings", folder)
    for name, value in section.items():
        # An editor sends every setting, with an empty value for those that are not in use.
        is_chosen = value not in (None, "", [], {}) and (name, value) not in _DEFAULTS
        if name not in _OTHERS and is_chosen:
            try:
                _take(layer, name, value)
            except Mistake as mistake:
                layer.problems.append(Problem(f"In the editor's settings, {mistake}"))
    return layer


def _take(layer: Layer, name: str, value: object) -> None:
    if name in _KEYS_BY_NAME or name in KEYS:
        layer.take(_KEYS_BY_NAME.get(name, name), value, f"exprls.{name}")
    elif name != _CONSTANT_HINTS:
        raise Mistake(unknown_setting(name, NAMES))
    elif isinstance(value, bool):
        layer.constant_hints = value
    else:
        raise Mistake(f"`exprls.{name}` must be true or false, not {quoted(value)}")

"""Which dialect, context and options hold for a document. `resolve` is the entry point."""

from exprls.settings.layer import Layer
from exprls.settings.resolution import (
    FILE_PATTERNS,
    IndexSettings,
    Settings,
    resolve,
    resolve_exclusions,
    resolve_for_index,
)

__all__ = [
    "FILE_PATTERNS",
    "IndexSettings",
    "Layer",
    "Settings",
    "resolve",
    "resolve_exclusions",
    "resolve_for_index",
]

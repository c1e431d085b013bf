"""Which dialect, context and options hold for a document. `resolve` is the entry point."""

from exprls.settings.layer import Layer
from exprls.settings.resolution import FILE_PATTERNS, Settings, resolve

__all__ = ["FILE_PATTERNS", "Layer", "Settings", "resolve"]

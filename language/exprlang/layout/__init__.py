"""The width-aware printer, and all else that the formatters share.

A language's `Formatter` walks the tree and tells a `Builder` where lines may break. `printer`
picks the breaks. The result is edits to the white space between tokens, never a new text.
"""

from exprlang.layout.style import Style

__all__ = ["Style"]

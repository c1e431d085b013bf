"""Lua's pattern matching on bytes, within a budget. Offsets count from 0.

A mistake in a pattern or a replacement raises PatternError.
"""

from exprlang.languages.lua.runtime.library.patterns.matcher import Match, Matcher, matcher_for
from exprlang.languages.lua.runtime.library.patterns.substitution import gsub
from exprlang.languages.lua.runtime.library.patterns.syntax import (
    PatternError,
    is_plain,
    pattern_problem,
)

__all__ = ["Match", "Matcher", "PatternError", "gsub", "is_plain", "matcher_for", "pattern_problem"]

"""LuaXP as its runtime has it, or as its manual does."""

from enum import Enum


class Dialect(Enum):
    RUNTIME = "luaxp"  # what release 1.0.4 does on Lua 5.1
    MANUAL = "luaxp-manual"  # the same, but with the manual's rule wherever the two disagree


RUNTIME, MANUAL = Dialect

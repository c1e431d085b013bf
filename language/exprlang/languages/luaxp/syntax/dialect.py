"""LuaXP as its runtime has it, as its manual does, or as SiteSensor bundles it."""

from enum import Enum


class Dialect(Enum):
    RUNTIME = "luaxp"  # what release 1.0.4 does on Lua 5.1
    MANUAL = "luaxp-manual"  # the same, but with the manual's rule wherever the two disagree
    SITESENSOR = "luaxp-sitesensor"  # the variant of release 1.0.2 in SiteSensor 1.15


RUNTIME, MANUAL, SITESENSOR = Dialect

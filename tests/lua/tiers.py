"""Has Lua run by one path: never translated, translated at once, or from its second turn on."""

import math
from contextlib import contextmanager

from exprlang.languages.lua.runtime.evaluator import heat

THRESHOLDS = {"cold": math.inf, "hot": 0, "warming": 1}


@contextmanager
def tier(name):
    usual, heat.THRESHOLD = heat.THRESHOLD, THRESHOLDS[name]
    try:
        yield
    finally:
        heat.THRESHOLD = usual

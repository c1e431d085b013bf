"""The one Lua evaluator, which serves folding, worksheets and selections.

`expressions` and `statements` walk a tree once and turn each node into *code*: a small object that
runs on a frame, with each version's rules for order and for messages already applied. The other
modules define that code. It is simple rather than quick, and says what an operation means.

The `translator` makes Python of code that runs often. That inlines the common cases, and calls the
same objects for all others.

Code must call code directly. Through `partial`, `map`, `__call__`, a generator or `*arguments`,
each level of recursion takes C stack too, and only callbacks are limited to a depth that this can
bear.
"""

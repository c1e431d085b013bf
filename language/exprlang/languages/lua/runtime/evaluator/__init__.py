"""The one Lua evaluator, which serves folding, worksheets and selections.

`expressions` and `statements` walk a tree once and turn each node into a Python closure, its
*code*. The other modules make those closures. Each has a quick path for plain numbers and tables,
and leaves all else to the `Machine`.

Code must call code directly. Through `partial`, `map`, a generator or `*arguments`, each level of
recursion takes C stack too, and only callbacks are limited to a depth that this can bear.
"""

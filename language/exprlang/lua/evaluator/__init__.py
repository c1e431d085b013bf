"""The one Lua evaluator, which serves folding, worksheets and selections.

`expressions` and `statements` walk a tree once and turn each node into a Python closure, its
*code*. The other modules make those closures. Each has a quick path for plain numbers and tables,
and leaves all else to the `Machine`.
"""

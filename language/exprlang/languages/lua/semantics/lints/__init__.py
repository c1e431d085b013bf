"""What is wrong with Lua code, as far as reading it shows. Precision comes before reach.

`statements` and `expressions` walk the tree once. The other modules hold the rules.
"""

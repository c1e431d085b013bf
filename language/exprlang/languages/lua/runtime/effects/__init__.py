"""What code may read, write or let escape. Folding, worksheets, replacing and renaming ask here.

`summary` reads that off the tree, as `uses` of outer variables, and `builtins` says what the
library does with its arguments. From those, `program` works out what a whole file may change,
`footprint` what a piece of a running worksheet may, and `sharing` what a file does with modules.
`changes` makes a footprint unknown, and `skipping` does so as a module loads.
What is not proved safe is unsafe.
"""

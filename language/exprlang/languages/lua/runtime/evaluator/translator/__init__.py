"""Makes Python of code that runs often, and of all code that runs in a coroutine.

Locals become Python's locals, and each operation is inlined for its common types. Any other case
calls the `apply` of the code that it comes from, so what an operation means is written once.

The source holds only our own templates, generated names and numbers. Users' names and strings
reach it as values in its namespace.
"""

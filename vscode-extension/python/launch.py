"""Runs the bundled exprls under `python -I -S`, where only the standard library is on the path."""

import os
import runpy
import sys

libraries = os.path.join(os.path.dirname(os.path.abspath(__file__)), "libs")
sys.path.append(libraries)

# Without cached bytecode every start would compile the whole server. When the extension's folder
# is read-only, the cache goes to the working directory, which is the extension's own storage.
if not os.access(libraries, os.W_OK):
    sys.pycache_prefix = os.path.abspath("pycache")

runpy.run_module("exprls", run_name="__main__")

import gc

from exprlang.ide.completion import complete
from exprlang.ide.diagnostics import diagnostics
from exprlang.syntax.tree import Node
from tests.support import snippet

MODULE = "local M = {}\nfunction M.f(a) M.x = a end\nfunction g() return 1 + 1 end\nreturn M.‸f"


def test_a_tree_is_freed_without_the_collector():
    """The server seldom collects old objects, so a cycle would keep each edit's nodes."""
    analysis, offset, _ = snippet(MODULE, ".lua")
    assert len(complete(analysis, offset).items) == 2
    assert diagnostics(analysis) == []
    tree = analysis.parse.tree
    del analysis
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        del tree
        gc.collect()
        assert [each for each in gc.garbage if type(each) is Node] == []
    finally:
        gc.set_debug(0)
        gc.garbage.clear()

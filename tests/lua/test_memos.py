import gc
from contextlib import contextmanager

from exprlang.ide.completion import complete
from exprlang.ide.definition import definition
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
    with no_nodes_left_in_cycles():
        del tree


def test_what_an_analysis_keeps_is_freed_without_the_collector():
    analysis, offset, _ = snippet("---@class C\n" + MODULE, ".lua")
    assert definition(analysis, offset).locations
    assert "C" in analysis.semantics.names.table.declared_types
    assert diagnostics(analysis) == []
    with no_nodes_left_in_cycles():
        del analysis


@contextmanager
def no_nodes_left_in_cycles():
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        yield
        gc.collect()
        assert [each for each in gc.garbage if type(each) is Node] == []
    finally:
        gc.set_debug(0)
        gc.garbage.clear()

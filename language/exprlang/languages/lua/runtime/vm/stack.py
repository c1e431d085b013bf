"""Tells when real Lua's stack overflows.

That depends on the registers that its compiler gives each call, of which only bounds are known
here. Between them a value gets a caveat, and the error is raised once it is certain.
"""

from collections import Counter
from typing import Any, Final, TypeAlias

from exprlang.languages.lua.runtime.vm.site import Site
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.version import LUA51, LUAJIT, Version
from exprlang.runtime.sandbox import Caveat, Sandbox

# Each running function, outermost first, with the site that called it.
Calls: TypeAlias = list[tuple[Site | None, Any]]

BLOCK: Final = 128  # calls between two looks at the stack. A power of two
DEPTH: Final = Caveat("Lua does not promise how deep calls can be nested")

_SLOTS: Final = {LUA51: 20_000, LUAJIT: 65_500}  # Lua 5.1 counts calls
_SLOTS_SINCE_52: Final = 1_000_000
_LARGEST_FRAME: Final = 260
_NATIVE_FRAME: Final = 10
_FRAME_SIZE: Final = 400  # of ours, in bytes
_ITEMS_IN_REGISTERS: Final = 50  # of a constructor
_LOOP_STATE: Final = 4


class Stack:
    def __init__(self, version: Version, sandbox: Sandbox) -> None:
        self._version = version
        self._sandbox = sandbox
        self._size = _SLOTS.get(version, _SLOTS_SINCE_52)
        self._largest_frame = 1 if version == LUA51 else _LARGEST_FRAME
        self._sums = [(0, 0)]  # the fewest and the most slots under each block of calls
        self._frames: dict[Site | None, tuple[int, int]] = {}
        self._deepest = 0  # in blocks, since it was last shallow

    def overflows(self, calls: Calls, base: int) -> bool:
        """Ask before each call that starts a block. Those under `base` are on other stacks."""
        blocks = len(calls) // BLOCK
        self.forget(len(calls) - 1)
        if (len(calls) - base + BLOCK) * self._largest_frame < self._size:
            self._deepest = 0
            return False
        if blocks > self._deepest:
            self._deepest = blocks
            self._sandbox.budget.allocate(BLOCK * _FRAME_SIZE)
        while (start := (len(self._sums) - 1) * BLOCK) < len(calls):
            self._sums.append(self._with_block(calls[start : start + BLOCK]))
        fewest, most = self._sums[-1]
        next_block = most - self._sums[-2][1]  # taken to be like the last
        if most - self._sums[base // BLOCK][1] + next_block >= self._size:
            self._sandbox.note(DEPTH)
        return fewest - self._sums[-(-base // BLOCK)][0] > self._size

    def forget(self, depth: int) -> None:
        """The calls beyond that depth may be others now."""
        del self._sums[max(depth, 0) // BLOCK + 1 :]

    def _with_block(self, calls: Calls) -> tuple[int, int]:
        fewest, most = self._sums[-1]
        for site, count in Counter([site for site, _ in calls]).items():
            if site not in self._frames:
                self._frames[site] = self._frame(site)
            fewest += count * self._frames[site][0]
            most += count * self._frames[site][1]
        return fewest, most

    def _frame(self, site: Site | None) -> tuple[int, int]:
        """The slots from the start of a function's frame to that of its callee."""
        if self._version == LUA51:
            return 1, 1
        link = 2 if self._version == LUAJIT else 1
        if site is None:
            return link, _NATIVE_FRAME
        fewest, most = site.locals
        return link + fewest, link + most + _in_passing(site)


def _in_passing(site: Site) -> int:
    """At most how many registers hold operands, arguments and the state of loops at a call."""
    count, node = 0, site.node
    while (parent := node.parent) and parent.kind not in k.FUNCTIONS:
        if parent.kind in k.FOR_LOOPS:
            count += _LOOP_STATE
        elif parent.kind == k.CALL:
            count += 3  # the function, its link and its receiver
        elif parent.kind not in (k.BLOCK, k.IF, k.ROOT, k.ENTRY):
            earlier = sum(sibling.start < node.start for sibling in parent.nodes)
            count += min(earlier, _ITEMS_IN_REGISTERS) + (parent.kind == k.TABLE)
        node = parent
    return count

"""The versions of Lua, which compare in order.

LuaJIT stands between 5.1 and 5.2, since it is the one with parts of the other.
"""

from enum import IntEnum


class Version(IntEnum):
    LUA51 = 510
    LUAJIT = 515
    LUA52 = 520
    LUA53 = 530
    LUA54 = 540
    LUA55 = 550

    @property
    def number(self) -> str:
        """As the setting `lua` has it."""
        return "jit" if self is LUAJIT else f"5.{self // 10 - 50}"

    @property
    def dialect(self) -> str:
        return f"lua{self.number}"

    @property
    def title(self) -> str:
        return "LuaJIT" if self is LUAJIT else f"Lua {self.number}"

    @property
    def has_integers(self) -> bool:
        return self >= LUA53

    def lacks(self, feature: str, since: "Version") -> str:
        return f"{feature} needs {since.title}, and this file is {self.title}"


LUA51, LUAJIT, LUA52, LUA53, LUA54, LUA55 = Version

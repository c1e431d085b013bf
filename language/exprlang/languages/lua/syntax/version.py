"""The versions of Lua, which compare in order."""

from enum import IntEnum


class Version(IntEnum):
    LUA51 = 51
    LUA52 = 52
    LUA53 = 53
    LUA54 = 54

    @property
    def number(self) -> str:
        return f"5.{self - 50}"

    @property
    def title(self) -> str:
        return f"Lua {self.number}"

    @property
    def has_integers(self) -> bool:
        return self >= LUA53

    def lacks(self, feature: str, since: "Version") -> str:
        return f"{feature} needs {since.title}, and this file is {self.title}"


LUA51, LUA52, LUA53, LUA54 = Version

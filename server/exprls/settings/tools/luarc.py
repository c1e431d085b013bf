"""The Lua Language Server's `.luarc.json`."""

from pathlib import Path

from exprls.settings.cache import Stamps
from exprls.settings.tools.facts import Facts, Reading, search_paths
from exprls.settings.tools.json_options import Options


def read(path: Path, stamps: Stamps) -> Reading:
    options = Options(path)
    patterns, libraries = options.strings("runtime.path"), options.strings("workspace.library")
    facts = Facts(
        options.version("runtime.version"),
        globals=options.strings("diagnostics.globals"),
        search_paths=search_paths(path.parent, patterns, libraries),
    )
    return Reading.of(facts, options.doubts)

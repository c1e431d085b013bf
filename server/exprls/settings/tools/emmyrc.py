"""EmmyLua's `.emmyrc.json`."""

from pathlib import Path

from exprls.settings.cache import Stamps
from exprls.settings.tools.facts import Facts, Reading, search_paths
from exprls.settings.tools.json_options import Options


def read(path: Path, stamps: Stamps) -> Reading:
    options = Options(path)
    patterns = options.strings("runtime.requirePattern")
    facts = Facts(
        options.version("runtime.version", "LuaLatest"),
        globals=options.strings("diagnostics.globals"),
        search_paths=search_paths(
            path.parent, patterns, options.strings("workspace.library", "path")
        ),
    )
    return Reading.of(facts, options.doubts)

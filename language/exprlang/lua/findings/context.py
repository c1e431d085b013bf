"""Names in a worksheet that are nearly those of its context."""

from collections.abc import Mapping

from exprlang.lua.findings.facts import warning
from exprlang.lua.lexer import is_name
from exprlang.runtime.host import Json, JsonPath
from exprlang.runtime.misuse import UNDEFINED_NAME
from exprlang.runtime.suggestions import closest, did_you_mean
from exprlang.syntax.diagnostic import Diagnostic, Fix
from exprlang.syntax.text import Span, abbreviate


def misspelling(span: Span, path: JsonPath, variables: Mapping[str, Json]) -> Diagnostic | None:
    """`span` is that of the path's last key, a name."""
    *parents, name = path
    holder: Mapping[str, Json] | Json = variables
    for key in parents:
        if isinstance(holder, Mapping) and isinstance(key, str):
            holder = holder.get(key)
        elif isinstance(holder, list) and isinstance(key, int) and 0 < key <= len(holder):
            holder = holder[key - 1]
        else:
            return None
    if not isinstance(holder, Mapping) or name in holder:
        return None
    meant = closest(str(name), filter(is_name, holder))
    if meant is None:
        return None
    message = (
        f"The context has no `{abbreviate(str(name))}` here, so this is nil{did_you_mean(meant)}"
    )
    return warning(span, message, UNDEFINED_NAME, Fix.replace(span, meant))

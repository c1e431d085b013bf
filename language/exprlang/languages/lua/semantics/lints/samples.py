"""Names in a worksheet that are nearly those of its context."""

from collections.abc import Mapping

from exprlang.languages.lua.semantics.lints.facts import warning
from exprlang.languages.lua.syntax.lexer import is_name
from exprlang.runtime.host import Json, JsonPath
from exprlang.semantics.calls import UNDEFINED_NAME
from exprlang.semantics.suggestions import closest, did_you_mean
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

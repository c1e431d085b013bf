"""Members of the standard library with a slip of the finger in their name, like `math.flor`."""

from functools import cache

from exprlang.languages.lua.runtime.library import builtins
from exprlang.languages.lua.semantics.lints.codes import MISSING_BUILTIN
from exprlang.languages.lua.semantics.lints.facts import warning
from exprlang.languages.lua.syntax.version import Version
from exprlang.semantics.suggestions import did_you_mean
from exprlang.syntax.diagnostic import Diagnostic, Fix
from exprlang.syntax.text import Span

_SHORTEST_SLIP = 3


def meant_by(name: str, version: Version) -> str | None:
    """The full name of the built-in that a full name is a slip for."""
    library, dot, member = name.partition(".")
    return _slips(version).get(library + dot + member.lower())


def misspelt_builtin(key: Span, name: str, meant: str, version: Version) -> Diagnostic:
    member = meant.rpartition(".")[2]
    message = f"{version.title} has no `{name}`{did_you_mean(member)}"
    return warning(key, message, MISSING_BUILTIN, Fix.replace(key, member))


@cache
def _slips(version: Version) -> dict[str, str]:
    """Hosts add to the library, so a name that is merely close, like `math.sign`, is no slip."""
    slips = {}
    for name in builtins(version):
        library, dot, member = name.partition(".")
        for at, letter in enumerate(member):
            before, after = member[:at], member[at + 1 :]
            swapped = before + after[:1] + letter + after[1:]
            for slip in (before + after, before + 2 * letter + after, swapped):
                if len(slip) >= _SHORTEST_SLIP:
                    slips[library + dot + slip] = name
    return slips | {name: name for name in builtins(version) if "." in name}

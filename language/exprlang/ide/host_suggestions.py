"""Notices that a file calls a host's functions although no host is set, and offers to set it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import Final

from exprlang import hosts
from exprlang.ide.analysis import Analysis
from exprlang.languages import registry
from exprlang.semantics.symbols import SymbolKind
from exprlang.syntax.diagnostic import Diagnostic, Fix, hint
from exprlang.syntax.kinds import IDENTIFIER, NAME
from exprlang.syntax.lines import LINE_END
from exprlang.syntax.text import Span, TextEdit

MISSING_HOST: Final = "missing-host"

_MOST_CALLS = 50
_PROLOGUE = re.compile(r"\ufeff?(?:#![^\r\n]*(?:\r\n?|\n))?")


def with_suggestions(analysis: Analysis, found: list[Diagnostic]) -> list[Diagnostic]:
    """What is already said of such a call gets the fix. If nothing is, the first gets a hint."""
    if analysis.host.title:
        return found
    calls = dict(islice(_calls(analysis), _MOST_CALLS))
    if not calls or ((directive := _directive(analysis)) and re.search(r"\bhost ?=", directive[0])):
        return found
    # A host that has every one of the functions comes first.
    ranked = sorted(hosts.summaries(), key=lambda host: not host.functions >= {*calls.values()})

    def having(span: Span) -> list[hosts.Summary]:
        return [host for host in ranked if calls[span] in host.functions]

    def fixes(span: Span) -> tuple[Fix, ...]:
        return tuple(_setting(analysis, host) for host in having(span))

    if any(each.span in calls for each in found):
        return [replace(d, fixes=fixes(d.span) + d.fixes) if d.span in calls else d for d in found]
    span, name = next(iter(calls.items()))
    titles = " and of ".join(host.title for host in having(span))
    message = f"`{name}` is a function of {titles}, and this file has no host"
    return [*found, hint(span, message, MISSING_HOST, *fixes(span))]


def _calls(analysis: Analysis) -> Iterator[tuple[Span, str]]:
    """Each function's full name, with the span of its first word."""
    pattern = _call_pattern(registry.for_files(analysis.language.dialect).setting)
    for call in pattern.finditer(analysis.text) if pattern else ():
        token = analysis.root.token_at(call.start())
        is_name = token.kind == IDENTIFIER and token.parent and token.parent.kind == NAME
        if is_name and token.start == call.start():
            symbol = analysis.semantics.symbol_at(token)
            is_known = symbol and (symbol.declaration or symbol.kind is SymbolKind.HOST)
            if not is_known:
                yield token.span, call[0]


@cache
def _call_pattern(setting: str | None) -> re.Pattern[str] | None:
    names = {
        name for host in hosts.summaries() if host.setting == setting for name in host.functions
    }
    return re.compile(rf"(?:{'|'.join(map(re.escape, sorted(names)))})(?= *\()") if names else None


def _setting(analysis: Analysis, host: hosts.Summary) -> Fix:
    settings = f"host={host.name}"
    if host.context_as and not analysis.host.context_as and analysis.host.has((host.context_as,)):
        settings += " context-as=none"  # the context already has that variable inside it
    if directive := _directive(analysis):
        edit = TextEdit.insert(directive.start("settings"), f" {settings}")
    else:
        prologue, line_end = _PROLOGUE.match(analysis.text), LINE_END.search(analysis.text)
        line = f"{analysis.language.line_comment} exprls: {settings}"
        edit = TextEdit.insert(prologue.end() if prologue else 0, line + (line_end or "\n")[0])
    return Fix(f"Set the host to {host.title}", (edit,))


def _directive(analysis: Analysis) -> re.Match[str] | None:
    """A comment of settings before all code."""
    opener = re.escape(analysis.language.line_comment)
    pattern = re.compile(rf"{opener} *exprls:(?P<settings> (?!format\b)[^\r\n]*)")
    return pattern.search(analysis.text, 0, analysis.root.token_at(0).start)

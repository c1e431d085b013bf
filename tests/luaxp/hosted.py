"""Checks of a marked-up worksheet under a host."""

from exprlang.ide.code_actions import code_actions
from exprlang.ide.diagnostics import diagnostics
from exprlang.syntax.text import apply_edits
from tests.support import mark, snippet, unmarked

# The dialects whose results were recorded in a host, with its name.
HOSTS = {"luaxp-sitesensor": "sitesensor"}


def result_of(source, host, context=None):
    """The last entry's value, with a `*` for each caveat, or else its status."""
    *_, (_, outcome) = snippet(source, ".luaxp", context=context, host=host).analysis.run.results()
    return outcome.status if outcome.stop else outcome.values[0].text + "*" * len(outcome.caveats)


def found_in(text, host, context=None):
    return diagnostics(snippet(text, ".luaxp", context=context, host=host).analysis)


def check_finding(marked, verdict, fixed, host, context=None):
    """`fixed` is the text after the editor's first quick fix, which must leave nothing wrong."""
    analysis = snippet(marked, ".luaxp", context=context, host=host).analysis
    text, [found] = unmarked(marked), diagnostics(analysis)
    assert mark(text, [found.span]) == marked
    assert f"{found.severity.name.lower()} {found.code}" == verdict
    fixes = (action for action in code_actions(analysis, found.span) if action.is_preferred)
    assert next((apply_edits(text, fix.edits) for fix in fixes), None) == fixed
    assert not found_in(fixed or "", host, context)

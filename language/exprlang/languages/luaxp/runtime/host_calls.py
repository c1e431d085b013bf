"""Calls of functions that are not built in."""

from functools import partial

from exprlang.languages.luaxp.runtime.display import describe
from exprlang.languages.luaxp.runtime.library import builtins_of
from exprlang.languages.luaxp.runtime.library.builtin import Arguments
from exprlang.languages.luaxp.runtime.library.hosted import IMPLEMENTATIONS, implementation_of
from exprlang.languages.luaxp.runtime.values import Table, from_json
from exprlang.languages.luaxp.runtime.variables import Variables
from exprlang.languages.luaxp.syntax import ast
from exprlang.runtime.host import HostFunction
from exprlang.runtime.interruption import Unknown, may_have_changed
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import SAMPLE
from exprlang.runtime.value import as_data
from exprlang.semantics.calls import as_failure, unknown_function
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import abbreviate


def call_host(variables: Variables, call: Cursor, arguments: Arguments) -> Raw:
    host, name = variables.sandbox.host, arguments.function
    function = host.functions.get(name)
    if function is None and host.has_context:
        callee, builtins = ast.Call(call).callee, builtins_of(variables.dialect)
        meant = variables.speller.suggest(name, callee.span, builtins, host.functions)
        raise as_failure(unknown_function(callee, meant))
    if function is None:
        raise Unknown(f"`{abbreviate(name)}` is not a built-in, so only the host could say")
    try:
        return _result(function, variables, arguments)
    finally:
        for table in arguments.values[:1] if implementation_of(name, host).changes_argument else ():
            if isinstance(table, Table):
                table.why_unknown = may_have_changed("the array", f"`{abbreviate(name)}`")


def _result(function: HostFunction, variables: Variables, arguments: Arguments) -> Raw:
    sandbox, named = variables.sandbox, function.implementation
    data = as_data(arguments.values, partial(describe, dialect=variables.dialect))
    if (sample := function.sample_for(data)) is not None:
        sandbox.note(SAMPLE)
        return from_json(sample, sandbox.budget)
    if named and named not in IMPLEMENTATIONS:
        subject = f"`{abbreviate(arguments.function)}` names the implementation"
        raise Unknown(f"{subject} `{abbreviate(named)}`, which LuaXP does not have")
    if run := implementation_of(arguments.function, sandbox.host).run:
        return run(arguments)
    raise Unknown(function.why_unknown)

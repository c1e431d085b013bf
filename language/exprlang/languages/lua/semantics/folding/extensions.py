"""Which of a NetScaler's extension functions a selection such as `NSTEXT.NAME("a")` may call."""

from exprlang.languages.lua.syntax import ast, typed_headers
from exprlang.languages.lua.syntax import kinds as k
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.parse import Parse
from exprlang.syntax.search import tokens_spelling


def functions_of(type_name: str, parse: Parse) -> dict[str, Cursor]:
    """None, if the file does more with that type's table than define them and call them."""
    headers = [
        (receiver, function)
        for receiver, function in typed_headers.extension_functions(parse.root)
        if receiver.text == type_name and function.result_type
    ]
    receivers = {receiver.span for receiver, _ in headers}
    for token in tokens_spelling(type_name, parse.root, parse.text) if headers else ():
        holder = token.parent or token
        member = ast.Member.receiver.owner(holder)
        is_call = member and member.syntax.kind == k.MEMBER and ast.Call.callee.owner(member.syntax)
        if not (holder.kind == k.TYPE or holder.span in receivers or is_call):
            return {}
    return {ast.Member(function.name).name: function.syntax for _, function in headers}

"""The signatures of the file's own functions."""

import re
from dataclasses import replace
from itertools import takewhile

from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.runtime.signature import Signature
from exprlang.syntax.lines import LINE_END
from exprlang.syntax.tree import Element, tokens_of

_LONGEST_COMMENT = 2_000
_LONG_COMMENT = re.compile(r"--\[(=*)\[((?:(?!\]\1\]).)*)\]\1\][ \t]*(?:\r\n?|\n)?[ \t]*\Z", re.S)


def signature_of(name: str, value: Element | None, holder: Element) -> Signature | None:
    """None unless the value is a function. The comment above its holder is its summary."""
    if value is None or value.kind not in k.FUNCTIONS:
        return None
    parameters = ["self"] if ast.is_method(value) else []
    for child in ast.Function.parameter_list.of(value).children:
        if child.width and child.kind in (k.BINDING, "..."):
            parameters.append(ast.name_of(child) if child.kind == k.BINDING else "...")
        if child.kind == "...":
            break
    trivia = next(tokens_of(holder)).trivia
    return Signature(name, tuple(parameters), _last_comment(trivia[-_LONGEST_COMMENT:]))


def as_method(signature: Signature) -> Signature:
    """As it is called with `:`, which supplies the first argument."""
    if signature.parameters is None:
        return signature
    owner, dot, key = signature.name.rpartition(".")
    parameters = signature.parameters[signature.parameters != ("...",) :]
    return replace(signature, name=f"{owner}:{key}" if dot else key, parameters=parameters)


def _last_comment(trivia: str) -> str:
    """The text of the comment that ends just above what follows the trivia."""
    if "--" not in trivia:
        return ""
    if "]" in trivia and (long := _LONG_COMMENT.search(trivia)):
        return long[2].strip("- \t\r\n")
    lines = LINE_END.split(trivia)[:-1]
    # Unless it opens the file, the first line is the rest of a line of code.
    if lines and (not lines[0].startswith("--") or lines[0].startswith("-->")):
        del lines[0]
    comment = list(takewhile(lambda line: line.startswith("--"), map(str.strip, lines[::-1])))
    texts = (line.lstrip("-").strip() for line in reversed(comment))
    return "\n".join(text for text in texts if not text.startswith("exprls:")).strip()

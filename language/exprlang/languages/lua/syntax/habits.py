"""What people write in Lua because another language has it, and what they mean by it."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import islice, takewhile
from typing import Final

from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.lexer import keywords, lexicon
from exprlang.languages.lua.syntax.version import LUA54
from exprlang.syntax.habits import LINE_END, LINE_START, NAME, Habit
from exprlang.syntax.lexer import Lexicon
from exprlang.syntax.lines import line_start
from exprlang.syntax.text import Span, TextEdit
from exprlang.syntax.tree import Token

_KEYWORD = "|".join(sorted(keywords(LUA54)))
_WORD = rf"\b(?!(?:{_KEYWORD})\b){NAME}"
_PLACE = rf"{_WORD}(?:\.\w+|\[[\w\"'.]+\])*"
_STRING = r"""(?:"[^"\r\n]*"|'[^'\r\n]*')"""
_REST = r"[^\r\n]*"
_CLAUSE = r"[^;\r\n]*"

# What stands in place of the `{` after each keyword's header.
_LEAD_INS = {"if": "then", "elseif": "then", "while": "do", "for": "do", "else": "", "function": ""}
_VALUE_ENDS = frozenset({k.IDENTIFIER, k.NUMBER, k.STRING, ")", "]", "}", "true", "false", "nil"})
_HEADER_ENDS = (_VALUE_ENDS - {"}"}) | {"else"}
_BEFORE_EXPRESSIONS = (keywords(LUA54) | {"=", ",", ";"}) - _VALUE_ENDS - {"and", "or", "not"}
_LONGEST_CONDITION = 400  # characters
_LONGEST_BLOCK = 5_000  # tokens


def _without_braces(match: re.Match[str]) -> list[TextEdit]:
    """Rewrites the statement that starts at the match, and the blocks in it."""
    edits: list[TextEdit] = []
    brackets: list[bool] = []  # for each open one, whether it holds a block
    headers: dict[int, str] = {}  # the keyword that waits for its block, by depth
    previous = ""
    for token, span in _tokens(match.string, match.start()):
        kind, depth = token.kind, len(brackets)
        if kind == "if" and previous == "else":
            edits.append(TextEdit(Span(span.start - token.lead, span.start), ""))
        if kind in ("else", "elseif") and previous == "}" and edits:
            edits[-1] = TextEdit(Span(edits[-1].span.start, span.start), "")
        elif previous == "}" and not depth:
            return edits
        if kind in _LEAD_INS:
            headers[depth] = kind
        elif kind in ("then", "do"):
            headers.pop(depth, None)
        elif kind == "{" and depth in headers and previous in _HEADER_ENDS:
            word = _LEAD_INS[headers.pop(depth)]
            start = span.start if token.trivia.strip() else span.start - token.lead
            edits.append(TextEdit(Span(start, span.end), word and f" {word}"))
            brackets.append(True)
        elif kind in ("(", "[", "{"):
            brackets.append(False)
        elif kind in (")", "]", "}") and brackets and brackets.pop():
            edits.append(TextEdit(span, "end" if token.lead else " end"))
        previous = kind
    return []


def _tokens(text: str, offset: int) -> Iterator[tuple[Token, Span]]:
    for token in islice(_lexicon().scan(text, offset), _LONGEST_BLOCK):
        yield token, Span(offset + token.lead, offset + token.width)
        offset += token.width


@cache
def _lexicon() -> Lexicon:
    return lexicon(LUA54, is_worksheet=True)


def _without_colons(match: re.Match[str]) -> list[TextEdit]:
    """Rewrites a header, and for an `if` those of its branches."""
    lead_in = _LEAD_INS[match["keyword"]]
    edits = [TextEdit(Span(*match.span("at")), lead_in and f" {lead_in}")]
    branch = re.compile(
        rf"\r?\n(?:(?:{match['indent']}[ \t]{_REST})?\r?\n)*{match['indent']}"
        rf"(?:(?P<keyword>elif|elseif)\b{_REST}|else)(?P<colon>:)"
    )
    end = match.end()
    while match["keyword"] == "if" and (found := branch.match(match.string, end)):
        edits += [TextEdit(Span(*found.span("keyword")), "elseif")] if found["keyword"] else []
        edits.append(TextEdit(Span(*found.span("colon")), " then" if found["keyword"] else ""))
        end = found.end()
    return edits


def _without_ternary(match: re.Match[str]) -> list[TextEdit]:
    """`and` binds tighter than `or`, which `? :` does not."""
    chosen = match["then"]
    if chosen in ("nil", "false"):
        return []
    if _disjunction(chosen, 0, len(chosen)) is not None:
        chosen = f"({chosen})"
    text, end = match.string, match.start()
    start = _disjunction(text, line_start(text, max(end - _LONGEST_CONDITION, 0)), end)
    if start is None:
        return [TextEdit(Span(*match.span()), f" and {chosen} or ")]
    return [TextEdit.insert(start, "("), TextEdit(Span(*match.span()), f") and {chosen} or ")]


def _disjunction(text: str, offset: int, end: int) -> int | None:
    """Where the expression that ends at `end` starts, if its loosest operator is `or`."""
    levels: list[tuple[int | None, bool]] = [(None, False)]  # for each open bracket
    previous = ""
    for token, span in takewhile(lambda each: each[1].start < end, _tokens(text, offset)):
        kind, (start, has_or) = token.kind, levels[-1]
        is_method = kind == ":" and not token.lead and text[span.end : span.end + 1].isalpha()
        starts_value = kind in (k.IDENTIFIER, k.NUMBER, "not", "nil", "true", "false")
        starts_entry = token.indent == 0 and kind not in ("and", "or")
        if kind in (")", "]", "}"):
            levels = levels[:-1] or [(None, False)]
        elif kind in _BEFORE_EXPRESSIONS or token.text == "?" or (kind == ":" and not is_method):
            levels[-1] = None, False
        elif start is None or (previous in _VALUE_ENDS and (starts_value or starts_entry)):
            levels[-1] = span.start, False
        else:
            levels[-1] = start, has_or or kind == "or"
        levels += [(None, False)] * (kind in ("(", "[", "{"))
        previous = kind
    start, has_or = levels[-1]
    return start if has_or else None


def _in_lower_case(match: re.Match[str]) -> list[TextEdit]:
    return [TextEdit(Span(*match.span("at")), match["at"].lower())]


def _in_hexadecimal(match: re.Match[str]) -> list[TextEdit]:
    return [TextEdit(Span(*match.span("at")), f"0x{int(match['at'], 0):X}")]


_BLOCKS = (
    Habit(
        rf"\b(?P<at>for ?\({_CLAUSE};{_CLAUSE};{_CLAUSE}\))(?:\s*\{{[^{{}}]*\}})?",
        None,
        "A counting loop is written `for i = first, last do`",
        symptom="[(}]",
    ),
    Habit(
        r"(?<!else )\b(?:(?:if|while|for)\b(?:(?!\b(?:then|do)\b)[^{\r\n])*[\w)\]\"']"
        r"|function\b[\w .:]*\([\w ,.]*\))\s*(?P<at>\{)",
        _without_braces,
        "Lua's blocks have no braces: they run from `then`, `do` or a function's `)` to `end`",
        "Replace the braces with keywords",
        symptom=r"[{}]|`(then|do|end|,)`|expression",
    ),
    Habit(
        rf"^(?P<indent>[ \t]*)(?:local )?(?P<keyword>if|elseif|else|while|for|function)\b"
        rf"(?! NS[A-Z]+ ?:){_REST}(?P<at>:){LINE_END}",  # a NetScaler header goes on after it
        _without_colons,
        "A block does not open with `:`, but with `then` or `do`, and it closes with `end`",
        "Replace the colon with keywords",
        symptom=r"`[:(]`|`(then|do|end)`|method",
    ),
    Habit(
        r"\b(?P<at>else[ \t]+if)\b",
        "elseif",
        "`else if` opens a second `if`, which needs an `end` of its own; write `elseif`",
        symptom="to close `if`",
    ),
    Habit(r"\b(?P<at>elif|elsif|elseIf|ElseIf)\b", "elseif", "Lua spells this `elseif`"),
    Habit(
        rf"\b(?P<at>end ?(?:if|for|while|function)|fi|done|wend){LINE_END}",
        "end",
        "Every block closes with a plain `end`",
        symptom="`(end|if|for|while|function|fi|done|wend)|Missing `[(=]`",
    ),
    Habit(
        r"\bfor \w+ ?= ?(?P<at>(?P<first>[\w#]+)(?: ?\.\.\.? ?| to ))",
        r"\g<first>, ",
        "A counting loop is written `for i = first, last do`",
    ),
    Habit(r"\bfor [\w, ]+ (?P<at>of)\b", "in", "This should be `in`, not `of`"),
)

_STATEMENTS = (
    Habit(r"(?<![/=])(?P<at>//)(?![/=])(?=[ \t]*[A-Za-z])", "--", "A Lua comment starts with `--`"),
    Habit(r"(?<!\S)(?P<at>#+)(?= +[A-Za-z])", "--", "A Lua comment starts with `--`"),
    Habit(
        rf"\b(?P<at>var|let|const|int|float|double|bool|auto) +{_WORD} *=",
        "local",
        "Lua declares a variable with `local`",
    ),
    Habit(
        r"\b(?P<at>def|fn|func|fun) +[\w.:]+ *\(",
        "function",
        "Lua defines a function with `function`",
    ),
    Habit(
        rf"(?<![.:])\b(?=[A-Z])(?P<at>(?i:{_KEYWORD}))\b",
        _in_lower_case,
        "Lua's keywords are in lower case, so `{at}` is only a name",
    ),
    Habit(
        rf"{LINE_START}(?P<at>(?P<place>{_PLACE})--;?){LINE_END}",
        r"\g<place> = \g<place> - 1",
        "`--` starts a comment; write `{place} = {place} - 1`",
    ),
    Habit(
        rf"{LINE_START}(?P<at>\+\+(?P<place>{_PLACE}))",
        r"\g<place> = \g<place> + 1",
        "Lua has no `++`; write `{place} = {place} + 1`",
    ),
    Habit(
        rf"{LINE_START}(?P<place>{_PLACE}) +(?P<at>(?P<symbol>//|[|&]|<<|>>)=)"
        rf"(?= *[\w.]+{LINE_END})",
        r"= \g<place> \g<symbol>",
        "Lua has no `{at}`; write `{place} = {place} {symbol} …`",
    ),
    Habit(r"(?P<at>:=)", "=", "Lua assigns with `=`"),
    Habit(r"\blocal \w+ *(?P<at>==)", "=", "`==` compares; to assign, use `=`"),
    Habit(
        rf"\b(?P<at>local +)(?:function +)?{_WORD}[.:\[](?!=)",
        "",
        "A table's field cannot be `local`",
    ),
    Habit(
        rf"{LINE_START}print +(?P<at>(?P<all>[\w\"'#](?:(?!--)[^=\r\n])*?)){LINE_END}",
        lambda match: [TextEdit(Span(match.start("at") - 1, match.end("at")), f"({match['all']})")],
        "`print` is a function: its arguments need parentheses",
        "Add parentheses",
    ),
    Habit(rf"= *{_PLACE} *(?P<at>=)(?!=)", None, "Assignments do not chain: write one for each"),
    Habit(rf"(?P<at>,){LINE_END}", "", "A statement cannot end with a `,`"),
)

_FUNCTIONS = (
    Habit(
        rf"= *function +(?P<at>{_WORD} *)\(", "", "A function that is used as a value has no name"
    ),
    Habit(r"\bfunction\b[\w .:]*\([\w ,]*(?P<at>, *)\)", "", "Parameters cannot end with a `,`"),
    Habit(
        r"\bfunction\b[\w .:]*\([\w ,]*(?P<at>=)",
        None,
        "Parameters have no defaults; in the body, write `name = name or default`",
    ),
    Habit(
        rf"\bfunction +(?P<at>{_PLACE}(?::\w+)?){LINE_END}",
        r"\g<at>()",
        "A function needs `()`, even if it has no parameters",
        "Insert `()`",
    ),
    Habit(
        rf"[\w)]:(?P<at>{_WORD})(?![ \t]*[\w(\"'{{])",
        r"\g<at>()",
        "A method call needs its arguments, `()`; to read a field, use `.`",
        "Insert `()`",
    ),
    Habit(
        r"\([\w, ]*\) *(?P<at>=>)",
        None,
        "Lua has no arrow functions; write `function(x) return … end`",
    ),
    Habit(r"\w(?P<at>->)\w", ".", "Lua has no `->`; use `.`"),
)

_EXPRESSIONS = (
    Habit(
        r"(?<=[^\s?]) *(?P<at>\? *(?P<then>[^\s?:.][^?:\r\n]*?) *: *)",
        _without_ternary,
        "Lua has no `? :`; `c and a or b` does the same if `a` is never `nil` or `false`",
        "Write `and … or`",
    ),
    Habit(r" (?P<at>\?\?) ", "or", "Lua has no `??`; `or` gives a default for `nil` and `false`"),
    Habit(r" (?P<at>≠|is not) ", "~=", "Lua has no `{at}`; use `~=`"),
    Habit(r" (?P<at>is) ", "==", "Lua has no `is`; use `==`"),
    Habit(
        r"(?:^|[=(,]|\breturn|\bin)[ \t]*(?P<at>\[(?P<items>[^][]*)\])(?! *[]=])",
        r"{\g<items>}",
        "A list is a table, written in braces: `{{1, 2}}`",
        "Use braces",
    ),
    Habit(
        rf"(?:[{{,]|^)[ \t]*{_WORD}(?P<at>:)(?=[ \t\d\"'{{])",
        " =",
        "A table's field is written `name = value`",
    ),
    Habit(r"[\w)\]](?<!\d)(?P<at>\.(?P<n>\d+))\b", r"[\g<n>]", "An index is written `[{n}]`"),
    Habit(
        rf"[\w)\]](?P<at>\.(?P<word>{_KEYWORD}))\b",
        r'["\g<word>"]',
        '`{word}` is a keyword; as a key, write `["{word}"]`',
    ),
    Habit(r"""(?:(?<=["'] )|(?=\. ["']))(?P<at>\.)(?= )""", "..", "Lua joins strings with `..`"),
    Habit(
        rf"= *{_STRING} +(?P<at>{_STRING}|{_PLACE}){LINE_END}",
        r".. \g<at>",
        "To join strings, write `..` between them",
        "Insert `..`",
    ),
    Habit(
        rf"{LINE_START}(?P<at>{_STRING}):\w+\(",
        r"(\g<at>)",
        "To call a method on a literal, put the literal in parentheses",
        "Add parentheses",
    ),
    Habit(
        r"\b(?P<at>0b[01]{1,64}|0o[0-7]{1,21})\b",
        _in_hexadecimal,
        "Lua's numbers are decimal or hexadecimal",
    ),
)

HABITS: Final = _BLOCKS + _STATEMENTS + _FUNCTIONS + _EXPRESSIONS

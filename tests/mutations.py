"""Short texts for the fuzzer: a corpus of small programs, and random changes to them."""

import json
import re

from exprlang.syntax.text import Span, TextEdit
from tests.formatting.programs import RECIPES, program
from tests.luaxp.hosted import HOSTS
from tests.support import CONFORMANCE

LONGEST = 64
_WORD = re.compile(r"\w+|\s+|\W")
_ODDITIES = [
    *"()[]{}\"'`\\,;=.:-+#/*!?~<>&|^%@$ \t\n\r\f\v\0_019aexpzu",
    *"é“”‘−×\u00a0\u200b\u2028\ufeff\udcff😀",
    *[
        "\n  ",
        "\r\n",
        "\n-",
        "\n- ",
        "\n:",
        "\n.",
        "--",
        "//",
        "/*",
        "*/",
        "[[",
        "]]",
        "[=[",
        "]=]",
    ],
    *["...", "..", "::", "==", "!=", "+=", "++", "0x", "1e", "\\x", "\\u{", "\\z", "\\25", "#!"],
    *[" goto a ", " ::a:: ", " break ", "<const>", "<close>", " _ENV ", " elif ", " var "],
    *[" global ", " global a ", " global * ", "global<const>*", "...a", "LL", "ULL", "0b1", "i"],
]


def corpus(suffix, dialect, chance):
    """The recorded sources of a dialect and generated programs, as far as they are short."""
    lines = (CONFORMANCE / f"{HOSTS.get(dialect, dialect)}.jsonl").read_text("utf-8").split("\n")
    sources = [json.loads(line)["source"] for line in lines if line]
    if suffix == ".lua":
        sources = [f"return {source}" for source in sources]
    for _ in range(1_500):
        text = program(suffix, chance, chance.randint(1, 4))
        sources.append(text.split(RECIPES[suffix].prelude.split()[-1], 1)[1].lstrip())
    return [source for source in dict.fromkeys(sources) if len(source) <= LONGEST]


def mutation(text, other, chance):
    """An edit of `text`, which may take a piece of `other`."""
    span = _piece(text, chance)
    roll = chance.random()
    if roll < 0.15:
        return TextEdit(span, "")
    if roll < 0.5:
        new = chance.choice(_ODDITIES)
    elif roll < 0.6:
        new = span.of(text) * 2
    else:
        new = _piece(other, chance).of(other)
    return TextEdit(span, new) if chance.random() < 0.5 else TextEdit.insert(span.start, new)


def _piece(text, chance):
    """A few characters, a few words, or the tail."""
    roll = chance.random()
    if roll < 0.25 or not text:
        start = chance.randint(0, len(text))
        return Span(start, min(start + chance.randint(0, 2), len(text)))
    words = list(_WORD.finditer(text))
    first = chance.randrange(len(words))
    count = len(words) if roll < 0.35 else chance.choice([1, 1, 1, 2, 3, 6])
    return Span(words[first].start(), words[first : first + count][-1].end())

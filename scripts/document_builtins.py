"""Writes each language's table of built-ins into its page, from their declarations."""

import re
from collections.abc import Iterator
from pathlib import Path

from exprlang.languages import registry
from exprlang.runtime.signature import Signature

DOCS = Path(__file__).resolve().parent.parent / "docs"
PAGES = {"lua": "lua-library.md", "luaxp": "luaxp.md", "liteexpr": "liteexpr.md"}
GENERATED = re.compile(r"(?<=<!-- built-ins -->\n).*(?=<!-- /built-ins -->)", re.DOTALL)


def page_text(language_id: str) -> str:
    """The page as it should be."""
    text = (DOCS / PAGES[language_id]).read_text(encoding="utf-8")
    return GENERATED.sub(lambda _: "".join(f"{row}\n" for row in table(language_id)), text)


def table(language_id: str) -> Iterator[str]:
    file_type = registry.by_id(language_id)
    assert file_type is not None
    # A built-in whose signature differs by dialect is shown in its default's, or else its newest.
    signatures: dict[str, Signature] = {}
    dialects: dict[str, list[str]] = {}
    for choice, dialect in file_type.dialects.items():
        for name, signature in file_type.language(dialect).builtins.items():
            signatures.setdefault(name, signature)
            dialects.setdefault(name, []).append(choice)
    varies = any(len(having) < len(file_type.dialects) for having in dialects.values())
    yield "| name | what it does |" + " only in |" * varies
    yield "|---|---|" + "---|" * varies
    for name in sorted(signatures, key=lambda name: (name.rpartition(".")[0], name)):
        signature, having = signatures[name], dialects[name]
        cells = [f"`{signature.label}`", signature.summary.replace("|", "\\|")]
        if varies:
            cells.append(", ".join(sorted(having)) * (len(having) < len(file_type.dialects)))
        yield f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    for language, page in PAGES.items():
        (DOCS / page).write_text(page_text(language), encoding="utf-8")

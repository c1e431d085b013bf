"""Arranges a doc comment for reading."""

from typing import Final

from exprlang.languages.lua.semantics.annotations import tags
from exprlang.semantics.symbols import DocItem, Documentation

_TITLES: Final = {
    tags.PARAM: "Parameters",
    tags.FIELD: "Fields",
    tags.RETURN: "Returns",
    "raise": "Raises",
    "overload": "Also called as",
    "deprecated": "Deprecated",
    "see": "See",
}
# These are for tools, or the declaration says as much.
_UNSHOWN: Final = frozenset(
    {tags.TYPE, tags.CLASS, tags.ALIAS, "meta", "diagnostic", "nodiscard", "generic", "cast"}
    | {"function", "module", "classmod", "within", "section", "table", "local", "name", "usage"}
)


def documentation_of(comment: str) -> Documentation:
    description, found, examples = tags.read(comment)
    sections: dict[str, list[DocItem]] = {title: [] for title in _TITLES.values()}
    for tag in found:
        if tag.kind == tags.TYPE and tag.text:
            description = f"{description}\n{tag.text}".strip()
        elif tag.kind not in _UNSHOWN:
            item = DocItem(tag.name + "?" * tag.is_optional, tag.type, tag.text)
            sections.setdefault(_TITLES.get(tag.kind, tag.kind.title()), []).append(item)
    usage = tuple(tag.text for tag in found if tag.kind == "usage" and tag.text)
    usage += ("\n".join(examples),) if examples else ()
    return Documentation(description, {k: v for k, v in sections.items() if v}, usage)

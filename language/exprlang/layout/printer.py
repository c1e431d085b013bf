"""Decides which breaks of a `Document` to take, in one pass."""

from functools import lru_cache

from exprlang.layout.alignment import Trailer, aligned
from exprlang.layout.document import Change, Document, Group, Place, Shape, When
from exprlang.layout.style import Style
from exprlang.syntax.lines import newline_of
from exprlang.syntax.text import Span, TextEdit, difference


def print_edits(document: Document, text: str, style: Style, expectation: str) -> list[TextEdit]:
    """The edits to `text`, in order. Comments that start with `expectation` line up."""
    printer = _Printer(text, style)
    for part in document.parts:
        if isinstance(part, Place):
            printer.place(part)
        elif isinstance(part, Group):
            printer.group(part)
        else:
            printer.start_line(part, 0)
    padding = aligned(printer.trailers, text, style, expectation)
    return _edits([*document.changes, *printer.changes, *padding])


class _Printer:
    def __init__(self, text: str, style: Style) -> None:
        self.changes: list[Change] = []
        self.trailers: list[Trailer] = []
        self._style = style
        self._newline = newline_of(text)
        self._line = 0  # goes up by one exactly from a line to the next
        self._line_start = 0  # the position of the line's first token
        self._closer_level: int | None = None  # the line's level, if it starts with a closer
        self._origin = 0  # the position that is, or would be, in column 0

    def start_line(self, position: int, column: int, lines: int = 2) -> None:
        self._line += lines
        self._line_start = position
        self._closer_level = None
        self._origin = position - column

    def group(self, group: Group) -> None:
        parent = group.parent
        assert parent
        group.level = parent.level + (group.is_indented and parent.is_broken)
        if group.is_pinned:
            group.is_broken |= group.was_broken
        elif not group.is_broken and not self._fits(group, group.holes):
            last = group.last
            if last and last.inside and not group.holes and self._fits(group, [last.inside]):
                last.is_broken = True
            else:
                group.is_broken = group.shape is not Shape.LONE or self._gains(group)

    def _fits(self, group: Group, holes: list[Span]) -> bool:
        """Whether the lines that the group has around its holes all fit."""
        origin, width = self._origin, self._style.line_width
        for hole in holes:
            if hole.start - origin > width:
                return False
            origin = hole.end - group.level * self._style.indent_width
        return group.end - origin <= width

    def _gains(self, group: Group) -> bool:
        assert group.inside
        column = (group.level + 1) * self._style.indent_width
        return column + group.inside.end - group.inside.start <= self._style.line_width

    def place(self, place: Place) -> None:
        is_taken = place.is_forced or (place.rule.group.is_broken and self._is_needed(place))
        if separator := place.rule.separator:
            self.changes.append((separator.offset, separator.old, separator.text * is_taken))
        if is_taken:
            self._take(place)
        elif place.flat != place.gap.spaces:
            self.changes += place.gap.changes(place.offset, place.flat)

    def _is_needed(self, place: Place) -> bool:
        rule = place.rule
        if rule.when is not When.FILL or rule.was_broken:
            return True
        # After an item of several lines, only its closing bracket has room beside it.
        if self._line_start > place.item_start and self._closer_level != rule.group.level:
            return True
        return (place.item_end or rule.group.end) - self._origin > self._style.line_width

    def _take(self, place: Place) -> None:
        rule, gap, style = place.rule, place.gap, self._style
        newlines = gap.broken(is_closing=rule.is_closing)
        last = max(run for run, count in enumerate(newlines) if count) if gap.comments else 0
        level = 0 if place.is_before_frozen else rule.group.level + rule.depth
        for_comments = style.indentation(rule.group.level + rule.comment_depth)
        spaces = [self._newline * count + for_comments if count else " " for count in newlines]
        ends_file = rule.is_closing and not rule.group.parent and not place.is_before_frozen
        spaces[last] = self._newline * (1 if ends_file else newlines[last])
        spaces[last] += style.indentation(level)
        if not self._line and not place.start:  # the file starts here
            spaces[0] = ""
        elif not newlines[0]:
            column = place.start + bool(rule.separator) - self._origin
            trailer = Trailer(self._line, column, place.offset, gap.spaces[0], gap.comments[0])
            self.trailers.append(trailer)
            spaces[0] = gap.spaces[0]
        if spaces != gap.spaces:
            self.changes += gap.changes(place.offset, spaces)
        column = level * style.indent_width + (gap.width_from(last) if gap.comments else 0)
        self.start_line(place.end, column, sum(newlines))
        self._closer_level = level if rule.is_closing else None


def _edits(changes: list[Change]) -> list[TextEdit]:
    # A separator and the white space after it may start at one offset, so touching edits merge.
    edits: list[TextEdit] = []
    for offset, old, new in sorted(changes, key=lambda change: change[0]):
        if old == new:
            continue
        (start, end), text = _smallest(old, new)
        if edits and edits[-1].span.end == offset + start:
            earlier = edits.pop()
            start, text = earlier.span.start - offset, earlier.text + text
        edits.append(TextEdit(Span(offset + start, offset + end), text))
    return edits


@lru_cache(maxsize=4096)
def _smallest(old: str, new: str) -> TextEdit:
    edit = difference(old, new)
    splits_line_end = any(at and old.startswith("\r\n", at - 1) for at in edit.span)
    return TextEdit(Span(0, len(old)), new) if splits_line_end else edit

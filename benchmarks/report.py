"""Markdown tables, and the targets that their rows miss."""

import math

missed = []


def heading(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def row(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def ms(seconds):
    """A wait for a value that never came is infinite."""
    if not math.isfinite(seconds):
        return "no value"
    return f"{seconds * 1000:,.{int(seconds < 0.01)}f} ms"


def target(name, shown, figure, most, unit):
    """Without `most`, it is missed only if there is no figure."""
    is_known = math.isfinite(figure)
    is_missed = not is_known or (most is not None and figure > most)
    missed.extend([name] * is_missed)
    goal = "" if most is None else f"{most:g}{unit}"
    row(name, shown, f"{figure:.2f}{unit}" * is_known, (goal + " (missed)" * is_missed).strip())


def against(name, seconds, other, most=None):
    ratio = seconds / other if math.isfinite(other) else math.inf
    target(name, f"{ms(seconds)} / {ms(other)}", ratio, most, "×")


def against_t(yardstick, name, seconds, most=None):
    target(name, ms(seconds), seconds / yardstick, most, " T")

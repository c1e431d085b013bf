"""A property holds trivially of code that answers nothing, so each counts what it has seen."""

from collections import Counter
from functools import wraps

seen = Counter()


def sees_at_least(**minimums):
    """Goes above `@given`, to count over all of its examples."""

    def decorate(property):
        @wraps(property)
        def test(*arguments, **keywords):
            seen.clear()
            property(*arguments, **keywords)
            scarce = {what: seen[what] for what, least in minimums.items() if seen[what] < least}
            assert not scarce, f"too few for the property to mean much; wanted {minimums}"

        return test

    return decorate

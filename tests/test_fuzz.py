"""A quick slice of the fuzzing."""

from collections import Counter

import pytest

from tests.fuzz import FILES, fuzz


@pytest.mark.parametrize("language", FILES)
def test_finds_nothing(language):
    tally = Counter()
    assert list(fuzz(language, 1_500, 0, tally)) == []
    assert min(tally["with errors"], tally["without errors"], tally["reparsed"]) > 100
    assert language != "lua" or tally["compared with real Lua"] > 600

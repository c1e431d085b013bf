"""A quick slice of the generated comparison of values and edits with real Lua."""

import pytest

from tests.lua.truth import comparison, example_comparison, project_comparison

# Of the places asked about, the shares that must have an answer, so that silence cannot pass.
LEAST_SHARES = {
    ".lua": {"hovers with a value": 0.3, "replacements offered": 0.08, "renames offered": 0.2},
    ".luaexpr": {"hovers with a value": 0.7, "replacements offered": 0.16, "renames offered": 0.2},
}
# Of 30 projects.
LEAST_COUNTS = {
    "hovers with a module's value": 30,
    "renames of a field offered in several files": 15,
    "renames of a global offered in several files": 1,
    "edits to another file": 2,
}
# Of 24 modules with examples.
LEAST_COMPARED = {
    "examples": 80,
    "traces": 800,
    "hovers": 60,
    "selections in functions": 15,
    "selections in or under examples": 15,
    "selections at the top level": 5,
}


def test_examples_agree_with_real_lua():
    tally, faults = example_comparison.compare(range(24))
    assert not faults, "\n".join(faults[:3])
    compared = {what: min(tally[f"{what} compared"], n) for what, n in LEAST_COMPARED.items()}
    assert compared == LEAST_COMPARED


@pytest.mark.parametrize("start", range(0, 320, 80))
def test_values_and_edits_agree_with_real_lua(start):
    tally, faults = comparison.compare(range(start, start + 80))
    assert not faults, "\n".join(faults[:3])
    for suffix, shares in LEAST_SHARES.items():
        for answered, share in shares.items():
            asked = tally[f"{suffix} {answered.split()[0]}"]
            assert tally[f"{suffix} {answered}"] > share * asked > 0


@pytest.mark.parametrize("start", [0, 30])
def test_projects_agree_with_real_lua(start):
    tally, faults = project_comparison.compare(range(start, start + 30), edit_share=0.2)
    assert not faults, "\n".join(faults[:3])
    assert {what: min(tally[what], least) for what, least in LEAST_COUNTS.items()} == LEAST_COUNTS

"""Sources with the results that their real runtimes gave."""

import json

import pytest

from exprlang.ide.analysis import Analysis
from exprlang.ide.evaluation import evaluate
from exprlang.languages import registry
from exprlang.runtime.host import Host
from tests.luaxp.hosted import HOSTS
from tests.support import CONFORMANCE, CONTEXT, hosted


def result_of(language, host, source):
    outcome = evaluate(Analysis.of(language, source, host, is_live=False))
    if outcome.stop or not outcome.values:
        return outcome.status
    return outcome.values[0].type, outcome.values[0].data, outcome.output


def expected_of(case):
    if "error" in case:
        return "error"
    data = case["data"]
    # The recording machine's maths library may round the last digit differently.
    return (
        case["type"],
        pytest.approx(data, rel=1e-12, abs=0) if type(data) is float else data,
        case.get("output", ""),
    )


@pytest.mark.parametrize("dialect", registry.DIALECTS)
def test_results_match_the_recorded_ones(dialect):
    file_type = registry.for_expressions(dialect)
    language, host = file_type.language(dialect), Host(CONTEXT)
    if dialect in HOSTS:
        language, host = hosted(HOSTS[dialect], file_type.suffixes[0], CONTEXT)
    assert language.dialect == dialect
    name = HOSTS.get(dialect, dialect)
    files = [CONFORMANCE / f"{name}.jsonl", *CONFORMANCE.glob(f"{name}-coroutines.jsonl")]
    lines = [line for file in files for line in file.read_text("utf-8").split("\n")]
    cases = [json.loads(line) for line in lines if line]
    results = [(case, result_of(language, host, case["source"])) for case in cases]
    assert cases
    assert [(case, result) for case, result in results if result != expected_of(case)] == []

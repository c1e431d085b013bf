"""Coverage-guided fuzzing with atheris, which is installed apart: `pip install atheris`.

    python -m tests.fuzz_guided lua evaluator -max_total_time=600

The languages are lua, luaxp and liteexpr. Other arguments go to libFuzzer.
"""

import json
import random
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["exprlang"]):
    from exprlang.ide.analysis import Analysis
    from exprlang.languages import registry
    from exprlang.runtime.host import Host
    from tests import invariants

    LANGUAGES = [
        (type.suffixes[0], type.language(dialect))
        for type in registry.FILE_TYPES
        for dialect in type.dialects.values()
    ]
    for _, each in LANGUAGES:  # these are imported on first use
        invariants.check_formatting(Analysis.of(each, "x = 1"), 80)
        invariants.check_features(Analysis.of(each, "x = 1"), 0)

from tests.formatting.programs import program
from tests.support import CONFORMANCE, CONTEXT


def evaluator(analysis, knob):
    invariants.check_evaluation(analysis)
    invariants.check_features(analysis, knob * len(analysis.text) // 255)


CHECKS = {
    "parser": lambda analysis, knob: invariants.check_parsing(analysis),
    "evaluator": evaluator,
    "formatter": lambda analysis, knob: invariants.check_formatting(analysis, 1 + knob % 100),
}


def seeds(languages):
    """An input is a byte for the dialect, a byte for the check to use, and the text."""
    chance = random.Random(0)
    for index, (suffix, language) in enumerate(languages):
        lines = (CONFORMANCE / f"{language.dialect}.jsonl").read_text("utf-8").split("\n")
        sources = [json.loads(line)["source"] for line in chance.sample(lines[:-1], 40)]
        for text in [*sources, *(program(suffix, chance, 3) for _ in range(6))]:
            yield bytes([index, chance.randrange(256)]) + text.encode()


def main(name, part, *options):
    languages = [
        pair for pair in LANGUAGES if pair[1].dialect.rstrip("12345.").split("-")[0] == name
    ]

    def test_one_input(data):
        if len(data) >= 2:
            _, language = languages[data[0] % len(languages)]
            text = data[2:].decode("utf-8", "surrogateescape")
            host = Host(CONTEXT if data[1] % 2 else None)
            CHECKS[part](Analysis.of(language, text, host), data[1])

    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(seeds(languages)):
            Path(corpus, str(number)).write_bytes(seed)
        atheris.Setup(
            [sys.argv[0], "-max_len=600", "-timeout=60", *options, corpus], test_one_input
        )
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])

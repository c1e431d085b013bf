import pytest

from exprlang import hosts
from exprlang.ide.code_actions import code_actions
from exprlang.ide.diagnostics import diagnostics
from exprlang.runtime.host import Host, HostFunction
from exprlang.runtime.signature import Signature
from exprlang.syntax.text import apply_edits
from tests.support import ROOT, snippet, unmarked


def offered(marked, file, **options):
    analysis, _, span = snippet(marked, file, **options)
    actions = code_actions(analysis, span, diagnostics(analysis))
    setting = (action for action in actions if action.title.startswith("Set the host"))
    return [apply_edits(analysis.text, action.edits) for action in setting]


@pytest.mark.parametrize(
    ("file", "marked", "lines"),
    [
        (
            ".luaxp",
            "‸getstate(1, 'a', 'b')",
            ["// exprls: host=reactor", "// exprls: host=sitesensor"],
        ),
        (".luaxp", "‸urlencode('a')", ["// exprls: host=reactor"]),
        (".lua", "‸ns.logger:info('a')", ["-- exprls: host=netscaler"]),
        (".lua", "local ns = ...\n‸ns.send(1)", []),
        (".lua", "t.‸ns.send(1)", []),
        (".lua", "-- ‸ns.send(1)", []),
        (".lua", "‸getstate(1)", []),
        (".luaxp", "‸mygetstate(1)", []),
        (".luaxp", "// exprls: host=none\n‸getstate(1)", []),
    ],
)
def test_the_fix_adds_a_line(file, marked, lines):
    assert offered(marked, file) == [f"{line}\n{unmarked(marked)}" for line in lines]


@pytest.mark.parametrize(
    ("marked", "fixed"),
    [
        ("#!/bin/lua\r\n‸ns.pipe()", "#!/bin/lua\r\n-- exprls: host=netscaler\r\nns.pipe()"),
        ("-- exprls: lua=5.2\n‸ns.pipe()", "-- exprls: host=netscaler lua=5.2\nns.pipe()"),
    ],
)
def test_where_the_setting_goes(marked, fixed):
    assert offered(marked, ".lua") == [fixed]


def test_a_context_keeps_its_meaning():
    code, context = "‸finddevice(response.id)", {"response": {"id": 1}}
    assert "host=sitesensor context-as=none\n" in offered(code, ".luaxp", context=context)[1]
    whole = Host(context, context_as="response")
    assert "host=sitesensor\n" in offered(code, ".luaxp", host=whole)[1]


def test_nothing_is_offered_where_the_function_is_known():
    declared = Host(functions={"getstate": HostFunction(Signature.of("getstate(...)", ""))})
    assert offered("‸getstate(1)", ".luaxp", host=declared) == []
    assert offered("‸getattribute(1, 'a')", ".luaxp", host="sitesensor") == []


def test_every_file_is_a_named_host():
    files = (ROOT / "language/exprlang/hosts").glob("*.toml")
    assert sorted(path.stem for path in files) == list(hosts.NAMES)

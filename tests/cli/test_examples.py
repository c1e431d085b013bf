import pytest

HALF = "local function half(n) return n / 2 end\n"
LIBRARY = "local function g(t)\n  return t.x\nend\nreturn {f = function(t) return (g(t)) end}"


@pytest.mark.parametrize(
    ("examples", "status", "count"),
    [
        (["half(3)  --> 1.5"], 0, "1 example passed"),
        (["half(3)  --> 1.5", "half(1)  --> 1", "half()  --> 1"], 1, "1 example passed, 2 failed"),
        (
            ["half()", "io.read()  --> 1"],
            0,
            "0 examples passed, 1 could not be checked, 1 without an expectation",
        ),
    ],
)
def test_check_counts_them(exprls, examples, status, count):
    text = HALF + "".join(f"-- >>> {each}\n" for each in examples)
    done = exprls("check", files={"a.lua": text, "plain.lua": HALF})
    assert (done.status, done.out.splitlines()[-2]) == (status, count)


def test_run_shows_their_values(exprls):
    done = exprls("run", "a.lua", files={"a.lua": HALF + "-- >>> half(3)\n"})
    assert done.out == HALF + "-- >>> half(3)  --> 1.5\n"


@pytest.mark.parametrize("arguments", [["eval", "require('lib').f(1)"], ["check", "a.lua"]])
def test_an_error_in_a_module_is_told_with_its_calls(exprls, arguments):
    done = exprls(*arguments, files={"lib.lua": LIBRARY, "a.lua": "-- >>> require('lib').f(1)"})
    assert (
        "It happens here (work/lib.lua:2)\n  note: Called from here (work/lib.lua:4)"
        in done.out + done.err
    )

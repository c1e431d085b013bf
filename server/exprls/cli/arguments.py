"""The command line's grammar."""

import os
from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence
from functools import partial
from typing import NoReturn

from exprlang import hosts
from exprlang.ide.markup import printable
from exprlang.languages import registry


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(printable(message))


class _ShowVersion(Action):
    """Unlike argparse's own, it looks the version up only when asked, which takes a while."""

    def __call__(self, parser: ArgumentParser, *_: object) -> None:
        from importlib.metadata import version

        print(f"exprls {version('exprls')}")
        parser.exit()


def parse_arguments(argv: Sequence[str]) -> Namespace:
    parser = _parser()
    arguments, extra = parser.parse_known_args(_with_files_marked(argv))
    if arguments.command == "eval" and arguments.expression is None:
        # To argparse, `-2^2` is an option.
        if not extra or extra[0].removeprefix("--")[:1].isalpha():
            parser.error("eval needs an expression, or `-` to read one from standard input")
        arguments.expression = extra.pop(0)
    if extra:
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    return arguments


def _with_files_marked(argv: Sequence[str]) -> Sequence[str]:
    """Neither a shell's `*.lua` nor pre-commit puts `--` before `-x.lua`."""
    if not argv or argv[0] not in ("check", "format", "run", "tree"):
        return argv
    # No option has a dot, so a file called `--check` cannot switch that off.
    return [
        os.path.join(os.curdir, word)
        if word.startswith("-") and "." in word and os.path.isfile(word)
        else word
        for word in argv
    ]


def _parser() -> ArgumentParser:
    parser = _Parser(
        prog="exprls",
        description="Shows what Lua, LuaXP and liteexpr expressions evaluate to.",
        epilog="The exit status is 0 for clean, 1 for findings and 2 for misuse.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    serve = command("serve", "run the language server on standard input and output")
    serve.add_argument("--stdio", action="store_true", help="accepted, since editors pass it")
    serve.add_argument(
        "--clientProcessId",
        dest="client_process_id",
        type=int,
        metavar="PID",
        help="end when this process has ended",
    )

    check = command("check", "report errors, traps and failed expectations")
    check.add_argument("paths", nargs="*", default=["."], metavar="PATH", help=_PATHS)
    check.add_argument("--json", action="store_true", help="print the findings as JSON")
    check.add_argument(
        "--dependents",
        action="store_true",
        help="for a module, settings or samples, check the files in Git that use it",
    )

    format = command("format", "format files in place")
    format.add_argument("paths", nargs="+", metavar="PATH", help=_PATHS)
    format.add_argument("--check", action="store_true", help="only list what would change")
    format.add_argument("--diff", action="store_true", help="only show what would change")
    format.add_argument("--line-width", type=partial(_number, 10_000), metavar="N", help="(100)")
    format.add_argument(
        "--indent", type=_indent, default=4, metavar="N", help="spaces, or `tab` (4)"
    )

    evaluate = command("eval", "print the value of an expression")
    evaluate.add_argument("expression", nargs="?", help="the code, or `-` for standard input")
    form = evaluate.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print the whole result as JSON")
    form.add_argument("--explain", action="store_true", help="show each step")

    run = command("run", "print a file with its values")
    tree = command("tree", "print a file's syntax tree")
    for each in (run, tree):
        each.add_argument("path", metavar="FILE", help="a file, or `-` for standard input")

    for each in (check, format, evaluate, run, tree):
        dialects = ", ".join(registry.DIALECTS)
        each.add_argument("--dialect", choices=registry.DIALECTS, metavar="NAME", help=dialects)
        named = ", ".join(hosts.NAMES)
        each.add_argument("--host", metavar="NAME", help=f"{named}, or a host's TOML file")
    for each in (check, evaluate, run):
        each.add_argument("--context", metavar="FILE", help="JSON samples of the host's variables")
        each.add_argument("--context-as", metavar="NAME", help="the variable that all of it is")
        each.add_argument(
            "--path",
            dest="search_path",
            action="append",
            metavar="TEMPLATE",
            help="where `require` looks first, such as 'src/?.lua'",
        )
    for each in (check, format):
        each.add_argument(
            "--exclude", action="append", metavar="PATTERN", help="what to skip in a folder"
        )
    unset = ("context", "context_as", "line_width", "search_path", "exclude")
    parser.set_defaults(**dict.fromkeys(unset))
    return parser


_PATHS = "files and folders, or `-` for standard input"


def _number(largest: int, text: str) -> int:
    if not (text.isdecimal() and len(text) < 10 and 1 <= int(text) <= largest):
        raise ArgumentTypeError(f"{text!r} is not a whole number from 1 to {largest:,}")
    return int(text)


def _indent(text: str) -> int | None:
    """None stands for a tab."""
    return None if text == "tab" else _number(16, text)

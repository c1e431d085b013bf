"""The settings that the command line gives."""

from argparse import Namespace
from pathlib import Path

from exprlang.languages import registry
from exprlang.languages.registry import FileType
from exprls import paths
from exprls.cli.status import Misuse
from exprls.settings import Layer, hosts
from exprls.settings.cache import Stamps
from exprls.settings.layer import NONE
from exprls.settings.mistakes import Mistake


class BadFlag(Misuse):
    """It would be the same for every file."""


def dialect_of(arguments: Namespace) -> str | None:
    """For a text whose name tells no language."""
    host = layer_of(arguments).host
    named = hosts.layer_of(host, Stamps()).dialects.values() if host and host != NONE else ()
    return arguments.dialect or next(iter(named), None)


def layer_for(file_type: FileType, arguments: Namespace) -> Layer:
    layer = layer_of(arguments)
    if arguments.dialect in file_type.dialects.values():
        layer.dialects[file_type.setting] = arguments.dialect
    return layer


def layer_of(arguments: Namespace) -> Layer:
    layer = Layer("the command line", Path(), line_width=arguments.line_width)
    given = {
        "host": arguments.host,
        "context-as": arguments.context_as,
        "path": arguments.search_path,
        "exclude": arguments.exclude,
    }
    try:
        for key, value in given.items():
            if value is not None:
                layer.take(key, value, f"--{key}")
    except Mistake as mistake:
        raise BadFlag(str(mistake)) from None
    if layer.host and layer.host != NONE:
        _check_host(hosts.layer_of(layer.host, Stamps()), arguments.dialect)
    if arguments.context is not None:
        layer.context = paths.absolute(arguments.context)
    return layer


def _check_host(host: Layer, dialect: str | None) -> None:
    if host.problems:
        raise BadFlag(f"`--host`: {host.problems[0].message}")
    if dialect and not hosts.runs(host, registry.for_files(dialect)):
        raise BadFlag(f"`--host` cannot be {host.title} with `--dialect {dialect}`")

"""What the packages import is declared, and is used only through its public names."""

import ast
import re
import sys
import tomllib

from pygls.protocol import JsonRPCProtocol

from tests.support import ROOT


def nodes_in(*folders):
    paths = (path for folder in folders for path in (ROOT / folder).rglob("*.py"))
    return [node for path in paths for node in ast.walk(ast.parse(path.read_bytes()))]


def test_the_dependencies_are_what_is_imported():
    nodes = nodes_in("language", "server")
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [name.name for node in nodes if isinstance(node, ast.Import) for name in node.names]
    imported = {module.partition(".")[0] for module in modules if module}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    declared = {re.match(r"\w+", requirement)[0] for requirement in project["dependencies"]}
    assert imported - sys.stdlib_module_names - {"exprlang", "exprls"} == declared


def test_no_private_method_of_pygls_is_called_or_overridden():
    nodes = nodes_in("server/exprls/lsp")
    names = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    names |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    assert names & {name for name in dir(JsonRPCProtocol) if re.match("_[a-z]", name)} == set()

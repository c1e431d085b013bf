"""Rewrites a module so that real Lua runs its examples, and tells what each place does."""

from exprlang.languages.lua.syntax import ast, declarations
from exprlang.languages.lua.syntax import kinds as k
from tests.lua.truth import oracle


class Probed:
    """`text` calls the functions of `worlds`, with the `number` of a node."""

    def __init__(self, analysis):
        self._source, self._numbers = analysis.text, {}
        entries = [example.entry for example in analysis.parse.examples.runnable]
        roots = [analysis.root, *entries]
        self.expressions = [node for root in roots for node in oracle.expressions(root)]
        self._wrapped = set(map(_key, self.expressions))
        self._examples = " ".join(map(self._example, entries))
        self.text = self._top_level(ast.Root(analysis.root).body.nodes)

    def number(self, node):
        """None if the node is not watched."""
        return self._numbers.get(_key(node))

    def _new(self, node):
        return self._numbers.setdefault(_key(node), len(self._numbers))

    def _top_level(self, statements):
        """The examples are a closure, made wherever the file may end."""
        parts = []
        for index, statement in enumerate(statements):
            if any(each.kind == k.RETURN for each in _outside_functions(statement)):
                parts.append(self._closure(statements[index:]))
            parts.append(self._code(statement))
        return "\n".join(parts + [self._closure([])] * (statements[-1].kind != k.RETURN))

    def _closure(self, later):
        names = {name for it in later for name in _declared(it)} - {declarations.ENVIRONMENT}
        unset = "".join(f"local {name}; " for name in names)
        return f"__examples(function(...) {unset}{self._examples} end);"

    def _example(self, entry):
        *_, last = parts = [part for part in entry.nodes if part.kind != k.EMPTY]
        code, names = " ".join(map(self._code, parts)), ", ".join(_declared(entry))
        if names:
            code += f" return {names}"
        elif last.kind == k.EXPRESSIONS:
            code = " ".join([*map(self._code, parts[:-1]), "return", self._code(last)])
        run = f"__example(function(...) {code} end, ...);"
        if last.kind == k.LOCAL_FUNCTION:  # it sees itself, and later examples may assign to it
            return f"local {names}; " + run.replace(
                f"local function {names}", f"function {names}", 1
            )
        return f"local {names} = {run}" if names else run

    def _code(self, node):
        text = self._inside(node)
        if _key(node) in self._wrapped or _is_returned_list(node):
            return f"__leave(__enter({self._new(node)}), {text})"
        if node.kind == k.FUNCTION:
            return f"__function({self._new(node)}, __leave(__enter({self._new(node)}), {text}))"
        if node.kind == k.EXPRESSIONS and node.parent.kind == k.ASSIGNMENT and node.index:
            return f"__keep(__kept, {text})"
        if node.kind == k.BLOCK:
            return f" {self._on_entry(node.parent)} {text} "
        if node.kind not in k.STATEMENT_KINDS - {k.LABEL, k.EMPTY}:
            return text
        if node.kind == k.ASSIGNMENT:
            targets = enumerate(ast.Assignment(node).targets, 1)
            notes = "".join(self._note(it, f"__kept[{n}]") for n, it in targets)
            text = f"do local __kept = {{}}; {text}; {notes} end"
        elif node.kind == k.LOCAL:
            text += "; " + self._bindings(ast.Local(node).bindings)
        elif node.kind in k.FUNCTIONS and node.parent.kind == k.BLOCK:
            name = ast.NamedFunction(node).name.text.replace(":", ".")
            text += f" __function({self._new(node)}, {name})"
        return f"__reach({self._new(node)}); {text.rstrip('; ')} "

    def _inside(self, node):
        parts, at = [], node.start
        for child in node.nodes:
            start = max(child.start, at) if child.text else at
            parts += [self._source[at:start], self._code(child)]
            at = child.end if child.text else at
        return "".join(parts) + self._source[at : node.end]

    def _on_entry(self, construct):
        if construct.kind in k.FUNCTIONS:
            entered = f"__reach({self._new(construct.nodes[-1])});"
            return entered + self._bindings(ast.Function(construct).parameters)
        if construct.kind in k.FOR_LOOPS:
            return self._bindings([it for it in construct.nodes if it.kind == k.BINDING])
        return ""

    def _bindings(self, bindings):
        by_name = {ast.name_of(each.element): each for each in bindings}
        return "".join(self._note(each, name) for name, each in by_name.items())

    def _note(self, node, code):
        return f"__leave(__enter({self._new(node)}), {code}); "


def _key(node):
    return node.span, node.kind


def _declared(node):
    return list(declarations.names(declarations.after(node.element)))


def _is_returned_list(node):
    return node.kind == k.EXPRESSIONS and node.parent.kind == k.RETURN and len(node.nodes) > 1


def _outside_functions(node):
    yield node
    for child in () if node.kind in k.FUNCTIONS else node.nodes:
        yield from _outside_functions(child)

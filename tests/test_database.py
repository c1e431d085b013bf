"""Facts are cached by what they read, across files and revisions."""

from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exprlang.ide.analysis import Analysis
from exprlang.languages import registry
from exprlang.project.database import Cycle, Database, File, Query
from exprlang.project.index import Project
from exprlang.project.queries import parsed
from exprlang.runtime.host import Host
from exprlang.runtime.scheduling import Scheduler
from exprlang.syntax.text import TextEdit, difference

LUA = registry.by_id("lua").language()


class Modules:
    """Each file's `uses=NAME` words name other files. Its summary is its `def=NAME` words."""

    def __init__(self, **texts):
        self.project, self.files, self.runs = Project(), {}, Counter()
        for name, text in texts.items():
            self.write(name, text)
        self.names = {file.id: name for name, file in self.files.items()}
        self.summary, self.visible = Query(self._summary), Query(self._visible)

    def write(self, name, text):
        old = self.files.get(name)
        self.files[name] = old.edited(difference(old.text, text)) if old else File(LUA, text)
        self.project.put(self.files[name])

    def ask(self, name, held=None):
        """What the file can see, and the queries that had to run for that."""
        self.runs.clear()
        file = self.files[name]
        return self.visible(Database(self.project, held or file), file.id), sorted(self.runs)

    def _summary(self, db, id):
        self.runs[f"summary {self.names[id]}"] += 1
        return words("def=", db.file(id).text)

    def _visible(self, db, id):
        self.runs[f"visible {self.names[id]}"] += 1
        used = (self.files[name].id for name in words("uses=", db.file(id).text))
        return self.summary(db, id) + [name for each in used for name in self.visible(db, each)]


def words(prefix, text):
    return [word.removeprefix(prefix) for word in text.split() if word.startswith(prefix)]


@pytest.fixture
def modules():
    modules = Modules(a="uses=b def=x", b="uses=c", c="def=y", d="def=z")
    assert modules.ask("a")[0] == ["x", "y"]
    return modules


@pytest.mark.parametrize(
    ("name", "text", "visible", "runs"),
    [
        ("d", "def=w", "xy", []),
        ("c", "def=y body", "xy", ["summary c", "visible c"]),
        ("c", "def=w", "xw", ["summary c", "visible a", "visible b", "visible c"]),
        ("a", "uses=b", "y", ["summary a", "visible a"]),
    ],
)
def test_an_edit_reruns_only_what_read_a_change(modules, name, text, visible, runs):
    modules.write(name, text)
    assert modules.ask("a") == (list(visible), runs)
    assert modules.ask("a") == (list(visible), [])


def test_a_held_revision_changes_no_other_answer(modules):
    trial = modules.files["c"].forked().edited(TextEdit.insert(0, "def=w "))
    assert modules.ask("a", held=trial)[0] == ["x", "w", "y"]
    assert modules.ask("a")[0] == ["x", "y"]


def test_what_read_a_removed_file_runs_again(modules):
    modules.project.remove(modules.files["c"].id)
    with pytest.raises(KeyError):
        modules.ask("a")


def test_a_cycle_is_an_error_that_an_edit_can_mend(modules):
    modules.write("c", "uses=a")
    with pytest.raises(Cycle):
        modules.ask("a")
    modules.write("c", "def=w")
    assert modules.ask("a")[0] == ["x", "w"]


@given(st.lists(st.tuples(st.sampled_from("abcd"), st.lists(st.sampled_from("abcdxy")))))
def test_any_edits_give_what_a_fresh_project_does(edits):
    texts = dict.fromkeys("abcd", "")
    modules = Modules(**texts)
    for name, parts in edits:
        texts[name] = " ".join(f"{'uses' if name < p <= 'd' else 'def'}={p}" for p in parts[:3])
        modules.write(name, texts[name])
        assert modules.ask("a")[0] == Modules(**texts).ask("a")[0]


def test_a_parse_starts_from_the_last_real_revision():
    project, first = Project(), File(LUA, "a = 1\nb = 2\nc = 3\nd = 4\n")

    def statements(file):
        return Analysis(project, file).root.nodes[0].element.children

    before = statements(first)
    trial = Analysis(project, first).edited(TextEdit.insert(0, "x"))
    assert parsed.previous(Database(project, first), first.id) is not trial.parse
    assert statements(first.edited(TextEdit.insert(len(first.text), "e = 5")))[0] is before[0]
    assert (
        statements(first.configured(LUA, Host({}), frozenset(), first.search))[0] is not before[0]
    )


def test_a_query_waits_for_the_same_one_that_it_has_interrupted():
    class Interrupting(Scheduler):
        def poll(self):
            if not interruptions:
                interruptions.append(later)
                with pytest.raises(BlockingIOError):
                    parsed(Database(project, later), later.id)

        def wait_until(self, is_ready, work=None):
            if not is_ready():
                raise BlockingIOError

    project, first, interruptions = Project(Interrupting()), File(LUA, "a = 1\n" * 300), []
    later = first.edited(TextEdit.insert(0, "b"))
    assert parsed(Database(project, first), first.id).text == first.text
    assert interruptions
    assert parsed(Database(project, later), later.id).text == later.text

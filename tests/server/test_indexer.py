"""The index on the real scheduler, where a test can see each analysis and each step."""

import time
from contextlib import suppress
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from lsprotocol import types as lsp

from exprlang.languages import registry
from exprls.lsp import indexer, progress
from exprls.lsp.connection import Message
from exprls.lsp.scheduler import Scheduler
from exprls.lsp.session import Session
from tests.server.editor import TIMEOUT

START = {"line": 0, "character": 0}
LUA = type(registry.by_id("lua").language())
MANY = 150  # more than a request waits for


class Stage:
    """A script is a generator, and goes on once the condition that it has yielded holds."""

    def __init__(self, root, capabilities):
        self.root, self.heard = root, []
        self.scheduler = Scheduler(self._receive)
        connection = SimpleNamespace(
            notify=self._hear, send_request=self._hear, reply=self._hear, reply_error=self._hear
        )
        params = {"rootUri": root.as_uri(), "capabilities": capabilities}
        self.session = Session(connection, self.scheduler, params)
        self.workspace = self.session._workspace
        self.project = self.workspace.project

    def play(self, script):
        self._script, self._until = script, lambda: True
        self._deadline, self._failure = time.monotonic() + TIMEOUT, None
        with suppress(SystemExit):
            self.scheduler.run()
        if self._failure:
            raise self._failure

    def _receive(self, _seconds):
        try:
            assert time.monotonic() < self._deadline
            if self._until():
                self._until = next(self._script)
        except Exception as error:
            self._failure = None if isinstance(error, StopIteration) else error
            raise SystemExit from None

    def _hear(self, method, params=None, on_answer=None):
        self.heard.append((method, params))
        if callable(on_answer):
            on_answer(None)

    def sent(self, method):
        return [params for heard, params in self.heard if heard == method]

    def uri(self, name):
        return (self.root / name).as_uri()

    def open(self, name, text):
        document = {"uri": self.uri(name), "languageId": "", "version": 1, "text": text}
        self.session.notify(Message(lsp.TEXT_DOCUMENT_DID_OPEN, {"textDocument": document}, None))

    def edit(self, name, text):
        document = {"uri": self.uri(name), "version": self.snapshot(name).version + 1}
        params = {"textDocument": document, "contentChanges": [{"text": text}]}
        self.session.notify(Message(lsp.TEXT_DOCUMENT_DID_CHANGE, params, None))

    def snapshot(self, name):
        return self.workspace.snapshot(self.uri(name))

    def close(self, name):
        params = {"textDocument": {"uri": self.uri(name)}}
        self.session.notify(Message(lsp.TEXT_DOCUMENT_DID_CLOSE, params, None))

    def hover(self, id, name):
        params = {"textDocument": {"uri": self.uri(name)}, "position": START}
        self.session.dispatcher.start(id, Message(lsp.TEXT_DOCUMENT_HOVER, params, id))

    def file(self, name):
        return self.project.at((self.root / name).as_posix())


@pytest.fixture
def stage(tmp_path, monkeypatch):
    monkeypatch.setattr("exprls.lsp.session.Collector", Mock())
    monkeypatch.setattr(indexer, "_LOOK_SECONDS", 1e9)
    monkeypatch.setattr("exprls.lsp.scheduler._TURN_SECONDS", 0)

    def make(count, capabilities=None):
        for number in range(count):
            (tmp_path / f"m{number}.lua").write_text(f"return {{n = {number}}}")
        return Stage(tmp_path, capabilities or {})

    return make


@pytest.mark.parametrize(("count", "waits"), [(20, True), (MANY, False)])
def test_a_request_waits_only_for_a_small_index(stage, count, waits):
    it = stage(count)

    def script():
        it.open("main.lua", "x = 1")
        it.hover(7, "main.lua")
        yield lambda: it.sent(7)
        assert it.project.is_read == waits

    it.play(script())


def test_a_document_is_renewed_once_when_the_index_is_done(stage):
    it, analyses = stage(MANY), {}

    def note():
        analysis = it.snapshot("main.lua").analysis
        analyses.setdefault(analysis, it.project.is_read)
        return it.project.is_finished

    def script():
        it.open("main.lua", "x = 1")
        yield note
        yield lambda: note() and it.sent(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)

    it.play(script())
    assert list(analyses.values()) == [False, True]


@pytest.mark.parametrize(("old", "new", "renews"), [("2", "x + 3", False), ("1", "3", True)])
def test_only_an_edit_to_a_modules_interface_renews_its_users(stage, old, new, renews):
    it, module = stage(0), "local M = {N = 1}\nfunction M.f(x) return 2 end\nreturn M"

    def script():
        it.open("m.lua", module)
        it.open("main.lua", 'return require("m").N * 2')
        yield lambda: it.project.is_finished and it.snapshot("main.lua").diagnostics is not None
        before = it.snapshot("main.lua")
        it.edit("m.lua", module.replace(old, new))
        yield lambda: it.project.is_finished
        assert (it.snapshot("main.lua") is not before) == renews

    it.play(script())


@pytest.mark.parametrize(
    ("can", "quiet", "kinds"),
    [(True, 0, ["begin", "report", "end"]), (False, 0, []), (True, 1e9, [])],
)
def test_progress(stage, monkeypatch, can, quiet, kinds):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", quiet)
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_REPORTS", 0)
    it = stage(5, {"window": {"workDoneProgress": can}})
    turns = iter(range(100, -1, -1))
    it.play(iter([lambda: it.project.is_read, lambda: not next(turns)]))
    values = [params.value for params in it.sent(lsp.PROGRESS)]
    assert list(dict.fromkeys(value.kind for value in values)) == kinds
    assert [value.message for value in values[-2:-1]] == ["5 of 5 files"] * bool(kinds)


def test_a_file_keeps_its_id_and_is_described_as_the_client_knows_it(stage):
    it = stage(1)
    (it.root / "link.lua").symlink_to("m0.lua")

    def state():
        file = it.file("m0.lua")
        return file.id, file.text, *it.workspace.describe(file)

    def script():
        yield lambda: it.project.is_read
        closed = state()
        assert closed[1:] == ("return {n = 0}", it.uri("m0.lua"), None)
        it.open("link.lua", "first = 1")
        it.open("m0.lua", "second = 1")
        assert state() == (closed[0], "first = 1", it.uri("link.lua"), 1)
        it.close("link.lua")
        assert state()[1:] == ("second = 1", it.uri("m0.lua"), 1)
        it.close("m0.lua")
        assert (state()[1:], len(it.project.all())) == (closed[1:], 1)

    it.play(script())


def test_verifying_finds_what_nobody_has_told_of(stage):
    it = stage(2)

    def script():
        yield lambda: it.project.is_read
        (it.root / "m0.lua").write_text("changed = 1")
        (it.root / "m1.lua").rename(it.root / "moved.lua")
        it.workspace.verify_files()
        texts = {file.name: file.text for file in it.project.all()}
        assert texts == {"m0.lua": "changed = 1", "moved.lua": "return {n = 1}"}

    it.play(script())


def test_a_fault_in_one_file_does_not_stop_the_index(stage, monkeypatch, caplog):
    def summary(self, tree, poll):
        assert "n = 1" not in tree.text

    monkeypatch.setattr(LUA, "summary", summary)
    monkeypatch.setattr(indexer, "_REST_SECONDS", 0)
    it = stage(3)
    it.play(iter([lambda: it.project.is_read]))
    assert caplog.text.count("Indexing failed") == 1

"""The publisher on the real scheduler, with a client that never lets it rest."""

import gc
from contextlib import suppress
from types import SimpleNamespace

from exprls.lsp.connection import Message
from exprls.lsp.documents import Snapshot
from exprls.lsp.scheduler import Scheduler
from exprls.lsp.session import Session

URI = "untitled:long"
START = {"line": 0, "character": 0}
EDITS = 40


def test_old_snapshots_do_not_pile_up_behind_fast_typing(monkeypatch):
    monkeypatch.setattr(gc, "freeze", lambda: None)
    monkeypatch.setattr(gc, "set_threshold", lambda *_: None)
    published, versions = [], [0]

    def type_a_key(_seconds):
        if published[-1:] != versions[-1:]:
            return
        if len(versions) > EDITS:
            raise SystemExit
        versions.append(len(versions))
        changes = [{"range": {"start": START, "end": START}, "text": " "}]
        params = {"textDocument": {"uri": URI, "version": versions[-1]}, "contentChanges": changes}
        session.notify(Message("textDocument/didChange", params, None))

    scheduler = Scheduler(type_a_key)
    connection = SimpleNamespace(notify=lambda _, params: published.append(params.version))
    session = Session(connection, scheduler, {})
    document = {"uri": URI, "languageId": "lua", "version": 0, "text": "x = 1\n" * 1_000}
    session.notify(Message("textDocument/didOpen", {"textDocument": document}, None))
    with suppress(SystemExit):
        scheduler.run()
    gc.collect()
    assert published[-1] == EDITS
    assert sum(type(each) is Snapshot and each.uri == URI for each in gc.get_objects()) <= 3

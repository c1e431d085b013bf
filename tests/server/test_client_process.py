"""The server ends with its client."""

import ctypes
import os
import subprocess
import sys
from unittest.mock import Mock

import pytest

from exprls.lsp.watchdog import Watchdog
from tests.server.editor import COMMAND, TIMEOUT
from tests.server.wire import Wire

WAITING = [sys.executable, "-c", "import sys; sys.stdin.read()"]
UNSEEN = 2**31 - 1


@pytest.mark.parametrize("flag", ["--clientProcessId={}", "--stdio --clientProcessId {}"])
@pytest.mark.parametrize("first", ["initialize", "shutdown"])
def test_the_flag_names_the_client(flag, first):
    with (
        subprocess.Popen(WAITING, stdin=subprocess.PIPE) as client,
        Wire([*COMMAND, *flag.format(client.pid).split()]) as wire,
    ):
        wire.call(first, {"processId": os.getpid()})
        client.communicate()
        assert (wire.process.wait(TIMEOUT), wire.process.stderr.read()) == (1, b"")


@pytest.mark.parametrize("unseen", [UNSEEN, 2**70, 0, -1])
def test_a_client_that_was_never_seen_is_not_missed(unseen):
    with Wire([*COMMAND, f"--clientProcessId={unseen}"]) as wire:
        wire.call("initialize", {"processId": unseen})
        assert wire.data(wire.open("1")) == 1


def test_only_a_process_that_was_seen_can_end():
    watchdog = Watchdog()
    with subprocess.Popen(WAITING, stdin=subprocess.PIPE) as client:
        for process in (UNSEEN, None, "1", client.pid):
            watchdog.watch(process)
        assert not watchdog.is_client_gone()
    assert watchdog.is_client_gone()


@pytest.mark.parametrize(("handle", "is_gone"), [(7, True), (None, False)])
def test_windows_is_asked_without_a_signal(monkeypatch, handle, is_gone):
    kernel, kill = Mock(), Mock()
    kernel.OpenProcess.return_value = handle
    kernel.WaitForSingleObject.return_value = 0x102  # WAIT_TIMEOUT
    monkeypatch.setattr(ctypes, "WinDLL", Mock(return_value=kernel), raising=False)
    monkeypatch.setattr(os, "kill", kill)
    monkeypatch.setattr(sys, "platform", "win32")
    watchdog = Watchdog()
    watchdog.watch(1234)
    assert not watchdog.is_client_gone()
    kernel.WaitForSingleObject.return_value = 0  # WAIT_OBJECT_0
    assert watchdog.is_client_gone() == is_gone
    kernel.OpenProcess.assert_called_once_with(0x100000, False, 1234)  # SYNCHRONIZE
    kill.assert_not_called()

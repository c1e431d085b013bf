"""Installs the wheel in a clean environment, away from the checkout, and tries each command.

Usage: try_wheel.py WHEEL
"""

import http.client
import json
import subprocess
import sys
import tempfile
import threading
import venv
from contextlib import chdir
from pathlib import Path
from typing import IO, Any

EXPRLS = "env/bin/exprls"
TIMEOUT_SECONDS = 60
FILES = {
    "clean.lua": "return 1 + 1\n",
    "typo.lua": "return 1 != 2\n",
    "sheet.luaexpr": "6 * 7\n",
    "sensor.luaxp": "round(temp - 273.15, 1)\n",
    "sensor.context.json": '{"temp": 294.65}\n',
    "price.le": "n = 12;\nn * n\n",
    "untidy.lua": "return  1+1\n",
}
# Arguments, exit status, and part of the output.
COMMANDS = [
    (["eval", "7 / 2"], 0, "3.5"),
    (["eval", "--host", "sitesensor", "status.httpStatus"], 0, "200"),
    (["check", "clean.lua"], 0, ""),
    (["check", "typo.lua"], 1, "~="),
    (["check", "--exclude", "typo.*"], 0, "No problems"),
    (["run", "sheet.luaexpr"], 0, "42"),
    (["run", "sensor.luaxp"], 0, "21.5"),
    (["run", "price.le"], 0, "144"),
    (["format", "untidy.lua"], 0, ""),
]


def try_wheel(wheel: Path) -> None:
    venv.create("env", with_pip=True)
    pip = ["env/bin/pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, wheel], check=True)
    for name, text in FILES.items():
        Path(name).write_text(text)
    for arguments, status, output in COMMANDS:
        try_command(arguments, status, output)
    formatted = Path("untidy.lua").read_text()
    expect(formatted == FILES["clean.lua"], "format rewrites the file", formatted)
    try_server()


def try_command(arguments: list[str], status: int, output: str) -> None:
    command = [EXPRLS, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT_SECONDS)
    expect(done.returncode == status and output in done.stdout, " ".join(arguments), done)


def try_server() -> None:
    pipe = subprocess.PIPE
    with subprocess.Popen([EXPRLS, "serve"], stdin=pipe, stdout=pipe) as server:
        assert server.stdin and server.stdout
        watchdog = threading.Timer(TIMEOUT_SECONDS, server.kill)
        watchdog.daemon = True
        watchdog.start()
        send(
            server.stdin, id=1, method="initialize", params={"processId": None, "capabilities": {}}
        )
        reply = receive(server.stdout, request_id=1)
        expect("hoverProvider" in json.dumps(reply), "serve answers initialize", reply)
        send(server.stdin, id=2, method="shutdown")
        receive(server.stdout, request_id=2)
        send(server.stdin, method="exit")
    expect(server.returncode == 0, "serve exits cleanly", server.returncode)


def send(stream: IO[bytes], **message: object) -> None:
    body = json.dumps({"jsonrpc": "2.0", **message}).encode()
    stream.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
    stream.flush()


def receive(stream: IO[bytes], request_id: int) -> Any:
    while length := http.client.parse_headers(stream)["Content-Length"]:
        message = json.loads(stream.read(int(length)))
        if message.get("id") == request_id:
            return message
    sys.exit("FAILED: the server ended without a reply")


def expect(passed: bool, what: str, seen: object) -> None:
    if not passed:
        sys.exit(f"FAILED: {what}\n{seen!r}")
    print(f"ok: {what}")


if __name__ == "__main__":
    wheel_path = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory(prefix="exprls é ") as scratch, chdir(scratch):
        try_wheel(wheel_path)

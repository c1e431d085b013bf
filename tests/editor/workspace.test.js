// The packaged extension in a workspace that has two folders and is not trusted.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { after, before, describe, it } from "node:test";
import { eventually, VSCode } from "./driver/vscode.js";
import { Scratch } from "./scratch.js";

describe("exprls in an untrusted multi-root workspace", () => {
  const scratch = new Scratch();
  let code;

  before(async () => {
    scratch.write({ python: '#!/bin/sh\ntouch "$0.ran"\n' }, { mode: 0o755 });
    scratch.write({
      "both.code-workspace": JSON.stringify({
        folders: [{ path: "old" }, { path: "new" }],
        settings: { "exprls.python": scratch.path("python") },
      }),
      "old/.vscode/settings.json": '{"exprls.lua": "5.1"}',
      "old/a.lua": "return 1\n",
      "old/c.lua": "-- >>> 6 * 7\n",
      "new/b.rockspec": 'package = "b"\n',
    });
    code = await VSCode.start({ folder: scratch.path("both.code-workspace"), trusted: false });
  });

  after(async () => {
    await code?.stop();
    scratch.remove();
  });

  it("gives each folder its own settings", async () => {
    await code.open("old/a.lua");
    await eventually(() => code.status(), "Lua 5.1");
    await code.open("new/b.rockspec");
    await eventually(() => code.status(), "Lua 5.4");
  });

  it("does not run the workspace's interpreter", async () => {
    await code.open("old/a.lua");
    await eventually(() => code.log(), /Starting the server/);
    assert.equal(existsSync(scratch.path("python.ran")), false);
  });

  it("runs an example only when it is asked to", async () => {
    await code.open("old/c.lua");
    await eventually(() => code.screen(), /not run/);
    await code.moveCursor("6 ‸* 7");
    await code.quickFix("Run this file's examples");
    await eventually(() => code.screen(), /= 42/);
  });

  it("evaluates an untitled worksheet", async () => {
    await code.run("File: New Untitled Text File");
    await code.run("Change Language Mode");
    await eventually(() => code.choose("Lua Worksheet"), undefined);
    await eventually(() => code.status(), /^Lua/);
    await code.type("6 * 7");
    await eventually(() => code.screen(), /= 42$/m);
  });
});

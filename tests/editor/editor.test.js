// The packaged extension in a real VS Code. Each test has files of its own, so any runs alone:
//   node --test --test-name-pattern=hover editor.test.js

import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { after, before, describe, it } from "node:test";
import { eventually, VSCode } from "./driver/vscode.js";
import { Scratch } from "./scratch.js";

const FAILURES = path.join(import.meta.dirname, "../../build/editor-failures");
const FILES = {
  "squiggle.lua": "local n = 1",
  "hover.lua": "local day = 60 * 60 * 24\nreturn day\n",
  "complete.lua": "return math",
  "evaluate.lua": "local w = 8\nprint(w * 2 ^ 2, x)\nprint(w + 34, x)\n",
  "replace.lua": "print(6 * 7, x)\n",
  "old.lua": "-- exprls: lua=5.1\nreturn 1\n",
  "settings.lua": "return 1\n",
  "format.lua": "local   t={1,2}\nreturn  t\n",
  "fix.lua": "return x != 1\n",
  "signature.lua": "return ",
  "undeclared.lua": "return unpack(list), 1 // 0\n",
  "minus.luaexpr": "price = 100\n- 15\nprice\n",
  "hints.luaexpr": "n = 6\nn * 7",
  "explain.luaexpr": "(1 + 2) * 14\n",
  "colors.luaexpr": "if true then\n  n = 1 --> 1\nend -- plain\n",
  "sensor.luaxp": "response",
  "sensor.context.json": '{"response": {"humidity": 81, "temperature": 21.5}}',
  "copy.luaxp": "10 + // ten\n  20\n",
  "policy.lua": "",
  "state.luaxp": "",
  "reply.luaxp": "// exprls: host=sitesensor\n",
  "reply.context.json": '{"wind": {"speed": 4}}',
  "jit/init.lua": "return 1LL\n",
  "price.le": "n = 12;\nn * n\n",
  // The server must not mistake the workspace's modules for its own.
  "pygls.py": "raise SystemExit('imported from the workspace')",
};

describe("exprls in VS Code", () => {
  const scratch = new Scratch();
  let code;

  /** A test that starts in `file`. Its failure comes with a screenshot and the server's log. */
  function inFile(file, name, body) {
    it(name, async (t) => {
      const logged = code.log().length;
      try {
        await code.open(file);
        await body();
      } catch (error) {
        const picture = path.join(FAILURES, `${name.replace(/\W+/g, "-")}.png`);
        await code.screenshot(picture);
        t.diagnostic(`Screenshot: ${picture}\nLogged meanwhile:\n${code.log().slice(logged)}`);
        throw error;
      } finally {
        await code.press("Escape");
      }
    });
  }

  before(async () => {
    fs.rmSync(FAILURES, { recursive: true, force: true });
    scratch.write(FILES);
    code = await VSCode.start({ folder: scratch.root });
    // Without a server every test would wait in vain, so fail once, here.
    await code.open("settings.lua");
    await eventually(() => code.status(), /^Lua/).catch((error) => {
      throw new Error(`The server did not start. Its log:\n${code.log()}`, { cause: error });
    });
  });

  after(async () => {
    await code?.stop();
    scratch.remove();
  });

  inFile("squiggle.lua", "shows a squiggle that comes and goes with typing", async () => {
    await code.press("Control+End");
    await code.type(" +");
    await eventually(() => code.squiggles("error"), 1);
    await code.type(" 2");
    await eventually(() => code.squiggles("error"), 0);
  });

  inFile("hover.lua", "shows a value on hover", async () => {
    await eventually(() => code.hover("60 ‸* 24"), /= 86400/);
  });

  inFile("complete.lua", "completes a library function", async () => {
    await code.press("Control+End");
    await code.type(".flo");
    await eventually(() => code.complete(), /^floor\b/);
    await code.press("Enter");
    await eventually(() => code.save(), /^return math\.floor/);
  });

  inFile("evaluate.lua", "evaluates each selection, until the next edit", async () => {
    await code.select("w * 2 ^ 2");
    await code.run("exprls: Evaluate Selection");
    await eventually(() => code.screen(), /⇒ 32\.0$/m);
    await code.select("w + 34", { add: true });
    await code.press("Alt+Enter");
    await eventually(() => code.screen(), /⇒ 32\.0\n.*⇒ 42$/m);
    await code.press("Control+End", "Enter");
    await eventually(() => code.screen(), /^[^⇒]+$/);
  });

  inFile("replace.lua", "replaces a selection with its value", async () => {
    await code.select("6 * 7");
    await code.run("exprls: Replace Selection with Value");
    await eventually(() => code.save(), "print(42, x)\n");
  });

  inFile("old.lua", "shows the dialect in the status bar", async () => {
    await eventually(() => code.status(), "Lua 5.1");
    await code.open("sensor.luaxp");
    await eventually(() => code.status(), /^LuaXP/);
    await code.open("sensor.context.json");
    await eventually(() => code.status(), "");
  });

  inFile("hints.luaexpr", "updates an inlay hint after typing", async () => {
    await eventually(() => code.screen(), /^n \* 7 *= 42$/m);
    await code.press("Control+End");
    await code.type("0");
    await eventually(() => code.screen(), /^n \* 70 *= 420$/m);
  });

  inFile("colors.luaexpr", "makes an expectation stand out from a comment", async () => {
    const places = ["‸--> 1", "‸-- plain", "‸n = 1"];
    const colors = () => Promise.all(places.map((place) => code.colorAt(place)));
    await eventually(colors, (seen) => new Set(seen).size === places.length);
  });

  inFile("sensor.luaxp", "completes a field of the context", async () => {
    await code.press("Control+End");
    await code.type(".");
    await eventually(async () => (await code.complete()).sort(), ["humidity", "temperature"]);
    await code.type("hum");
    await eventually(() => code.complete(), ["humidity"]);
    await code.press("Enter");
    await eventually(() => code.screen(), /^response\.humidity *= 81$/m);
  });

  inFile("copy.luaxp", "copies an entry as one line", async () => {
    await code.moveCursor("1‸0 +");
    await code.run("exprls: Copy as One Line");
    await eventually(() => code.clipboard(), /^10 ?\+ ?20$/);
  });

  inFile("price.le", "shows a value in liteexpr", async () => {
    await eventually(() => code.screen(), /^n \* n *= 144$/m);
  });

  inFile("format.lua", "formats a document", async () => {
    await code.run("Format Document");
    await eventually(() => code.save(), /^local t = \{ ?1, 2 ?\}\nreturn t\n$/);
  });

  inFile("fix.lua", "applies a quick fix", async () => {
    await eventually(() => code.squiggles("error"), 1);
    await code.moveCursor("!‸=");
    await code.quickFix("~=");
    await eventually(() => code.save(), "return x ~= 1\n");
    await eventually(() => code.squiggles("error"), 0);
  });

  inFile("signature.lua", "highlights the parameter that is being typed", async () => {
    const active = code.page.locator(".parameter-hints-widget.visible .parameter.active");
    await code.press("Control+End");
    await code.type("string.rep(");
    await eventually(() => active.allInnerTexts(), ["s"]);
    await code.type("1, ");
    await eventually(() => active.allInnerTexts(), ["n"]);
  });

  inFile("undeclared.lua", "reports a missing built-in once a version is named", async () => {
    await eventually(() => code.squiggles("warning"), 1);
    await code.press("Control+Home", "Enter", "ArrowUp");
    await code.type("-- exprls: lua=5.4");
    await eventually(() => code.squiggles("warning"), 2);
  });

  inFile("minus.luaexpr", "joins a subtraction to the entry above", async () => {
    await eventually(() => code.squiggles("warning"), 1);
    await code.moveCursor("- 1‸5");
    await code.quickFix("Indent it");
    await eventually(() => code.screen(), /^price *= 85$/m);
  });

  inFile("explain.luaexpr", "explains an evaluation", async () => {
    await code.select("(1 + 2) * 14");
    await code.run("exprls: Explain Evaluation");
    await eventually(() => code.output(), /3 \* 14[^]*42/);
  });

  inFile("settings.lua", "applies changed settings at once", async () => {
    const configure = (json) => scratch.write({ ".vscode/settings.json": json });
    await eventually(() => code.status(), "Lua 5.4");
    configure('{"exprls.lua": "5.2"}');
    await eventually(() => code.status(), "Lua 5.2");
    configure('{"exprls.enableForLuaFiles": false}');
    await eventually(() => code.status(), "");
    configure("{}");
    await eventually(() => code.status(), "Lua 5.4");
  });

  inFile("settings.lua", "restarts the server", async () => {
    const starts = () => code.log().match(/Starting the server/g).length;
    const before = starts();
    await code.run("exprls: Restart Server");
    await eventually(starts, (count) => count > before);
    await eventually(() => code.status(), "Lua 5.4");
    assert.deepEqual(await code.notifications(), []);
  });

  inFile("policy.lua", "takes a typed header for NetScaler's, and runs its function", async () => {
    await code.type("function NSNUM:HALF() : NSNUM return self / 2 end -- NSNUM.HALF(6)");
    await eventually(() => code.status(), "Lua 5.2 · NetScaler");
    await eventually(() => code.squiggles("error"), 0);
    await code.select("NSNUM.HALF(6)");
    await code.run("exprls: Evaluate Selection");
    await eventually(() => code.screen(), /⇒ 3$/m);
  });

  inFile("state.luaxp", "offers the host of a function", async () => {
    await code.type('urlencode("ab")');
    await code.moveCursor("url‸encode");
    await eventually(() => code.quickFix("Set the host to Reactor"), undefined);
    await eventually(() => code.status(), /Reactor$/);
    await eventually(() => code.screen(), /= "ab"$/m);
  });

  inFile("reply.luaxp", "takes a SiteSensor's reply as it stands", async () => {
    await code.press("Control+End");
    await code.type("response.wind.speed * 2");
    await eventually(() => code.screen(), /= 8$/m);
  });

  inFile("jit/init.lua", "follows another tool's file as it appears", async () => {
    await eventually(() => code.squiggles("error"), 1);
    scratch.write({ "jit/.luarc.json": '{"runtime.version": "LuaJIT"}' });
    await eventually(() => code.status(), "LuaJIT");
    await eventually(() => code.squiggles("error"), 0);
  });
});

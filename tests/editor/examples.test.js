// The packaged extension on a module with examples.

import assert from "node:assert/strict";
import { after, before, describe, it } from "node:test";
import { eventually, VSCode } from "./driver/vscode.js";
import { Scratch } from "./scratch.js";

const WORDS = `local M = {}

function M.shout(word, times)
    if times > 2 then
        return "enough"
    end
    return word:upper():rep(times)
end

return M
`;

describe("exprls with examples", () => {
  const scratch = new Scratch();
  let code;

  before(async () => {
    scratch.write({ "words.lua": WORDS });
    code = await VSCode.start({ folder: scratch.root });
    await code.open("words.lua");
    await eventually(() => code.status(), /^Lua/);
  });

  after(async () => {
    await code?.stop();
    scratch.remove();
  });

  it("offers an example for a selection that needs a parameter", async () => {
    await code.select("times > 2");
    await code.press("Alt+Enter");
    await eventually(() => code.screen(), /`times` is a parameter/);
    await code.page.getByRole("button", { name: "Add Example" }).click();
    await eventually(() => code.screen(), /-- >>> M\.shout\(\)/);
    await code.type('"hi", 2');
    await eventually(() => code.screen(), /M\.shout\("hi", 2\)\s*= "HIHI"/);
    await eventually(() => code.screen(), /rep\(times\)\s*⇒ "HIHI"/);
    await eventually(() => code.dimmed(), 'return "enough"');
    assert.notEqual(await code.colorAt('‸"hi", 2'), await code.colorAt("‸-- >>>"));
  });

  it("completes in an example, and writes its expectation", async () => {
    await code.press("Escape", "End", "Enter");
    await code.type("-- >>> M.");
    await eventually(() => code.complete(), ["shout"]);
    await code.type('shout("a", 3');
    await eventually(() => code.screen(), /3\)\s*= "enough"/);
    await code.quickFix("Expect");
    await eventually(() => code.screen(), /3\) {2}--> "enough"/);
  });

  it("lets the example nearest the cursor count", async () => {
    await eventually(() => code.dimmed(), "return word:upper():rep(times)");
    await code.press("ArrowUp");
    await eventually(() => code.dimmed(), 'return "enough"');
    await eventually(() => code.screen(), /word = "hi"/);
    await eventually(() => code.hover("times ‸> 2"), /= false[^]*example on line 3/);
  });
});

// The packaged extension on a project of several Lua files.

import assert from "node:assert/strict";
import { after, before, describe, it } from "node:test";
import { eventually, VSCode } from "./driver/vscode.js";
import { Scratch } from "./scratch.js";

const MONEY = `local M = { CENTS = 100 }

--- Writes an amount.
---@param cents integer the amount
function M.format(cents) return tostring(cents / M.CENTS) end

return M
`;

describe("exprls on a Lua project", () => {
  const scratch = new Scratch();
  let code;

  const suggestions = () =>
    code.page.locator(".suggest-widget.visible .monaco-list-row .label-name").allInnerTexts();

  before(async () => {
    scratch.write({ "main.lua": "", "src/shop/money.lua": MONEY });
    code = await VSCode.start({ folder: scratch.root });
    await code.open("main.lua");
    await eventually(() => code.status(), /^Lua/);
  });

  after(async () => {
    await code?.stop();
    scratch.remove();
  });

  it("completes a module's name and its members while they are typed", async () => {
    await code.type('local money = require "shop.m');
    await eventually(suggestions, (labels) => labels[0] === "shop.money");
    await code.press("Enter", "End", "Enter");
    await code.type("local fee = 5 * money.");
    await eventually(suggestions, (labels) => labels.join() === "CENTS,format");
    await code.press("Enter");
    await eventually(() => code.screen(), /5 \* money\.CENTS\s*= 500/);
  });

  it("fixes a misspelt member, and shows its declaration and its comment", async () => {
    await code.press("End", "Enter");
    await code.type("money.fromat");
    await code.press("Escape");
    await code.type("(fee)");
    await eventually(() => code.squiggles("warning"), 1);
    await code.moveCursor("fro‸mat");
    await code.quickFix("format");
    await eventually(() => code.hover("money.‸format"), /^function M\.format\(cents\)[^]*the amount/);
  });

  it("renames a member in a file that is not open, and goes there", async () => {
    await code.moveCursor("money.CE‸NTS");
    await code.press("F2");
    await code.page.locator(".rename-box input:visible").fill("UNIT");
    await code.press("Enter");
    await eventually(() => code.screen(), /5 \* money\.UNIT\s*= 500/);
    // A jump straight after the rename is sometimes lost.
    await eventually(async () => {
      if ((await code.screen()).includes("money.UNIT")) {
        await code.moveCursor("money.UN‸IT");
        await code.press("F12");
        await code.page.waitForTimeout(1000);
      }
      return code.screen();
    }, /local M = \{ UNIT = 100 \}/);
    assert.match(await code.screen(), /cents \/ M\.UNIT/);
  });
});

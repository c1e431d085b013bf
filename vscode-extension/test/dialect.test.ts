import assert from "node:assert/strict";
import { test } from "node:test";
import { describeDialect } from "../src/dialect";

const TOML = "exprls.toml";

/** The dialect, its origin and the host, and then the text. */
const TEXTS: [string, string, string | undefined, string][] = [
  ["LuaJIT", ".luarc.json", undefined, "LuaJIT"],
  ["Lua 5.2", "the host NetScaler", "NetScaler", "Lua 5.2 · NetScaler"],
  ["LuaXP for SiteSensor", "the host SiteSensor", "SiteSensor", "LuaXP for SiteSensor"],
  ["LuaXP (SiteSensor)", "the host SiteSensor", "SiteSensor", "LuaXP (SiteSensor)"],
  ["LuaJIT", TOML, "jit", "LuaJIT · jit"],
  ["Lua 5.4", "default", "$(bug) $5", "Lua 5.4 · \\$(bug) $5"],
];

for (const [dialect, origin, host, text] of TEXTS) {
  test(`the status bar says ${text}`, () => {
    const told = { uri: "", dialect, origin, host, hostOrigin: TOML };
    assert.equal(describeDialect(told, "lua").text, text);
  });
}

test("the tooltip says what set the dialect and the host", () => {
  const told = { dialect: "Lua 5.1", origin: ".luacheckrc", host: "Vera", hostOrigin: TOML };
  assert.equal(
    describeDialect({ uri: "", ...told }, "lua").tooltip,
    "exprls: Lua 5.1, set by .luacheckrc.\nHost: Vera, set by exprls.toml.",
  );
});

test("only Lua is told how to name a version", () => {
  const tooltip = (dialect: string, languageId: string): string =>
    describeDialect({ uri: "", dialect, origin: "default" }, languageId).tooltip;
  assert.match(tooltip("Lua 5.4", "luaexpr"), /Nothing names a Lua version.*\n.*exprls\.toml/);
  assert.equal(tooltip("LuaXP", "luaxp"), "exprls: LuaXP, the default.");
});

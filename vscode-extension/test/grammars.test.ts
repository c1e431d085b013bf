import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { createOnigScanner, createOnigString, loadWASM } from "vscode-oniguruma";
import { INITIAL, type IRawGrammar, type IToken, parseRawGrammar, Registry } from "vscode-textmate";
import manifest from "../package.json";

const { grammars } = manifest.contributes;

// VS Code's own Lua grammar is not at hand. This has the kinds of rule that ours must get along
// with, and $LUA_GRAMMAR names the real one to use instead.
const LUA = JSON.stringify({
  scopeName: "source.lua",
  patterns: [
    { include: "#comment" },
    { name: "string.quoted.double.lua", begin: '"', end: '"' },
    { name: "string.quoted.other.multiline.lua", begin: "\\[\\[", end: "\\]\\]" },
    {
      name: "meta.function.lua",
      begin: "\\bfunction\\b",
      end: "(?<=\\))",
      patterns: [{ name: "meta.parameter.lua", begin: "\\(", end: "\\)|(?=\\.)" }],
    },
    { name: "keyword.control.lua", match: "\\b(return|end)\\b" },
    { name: "constant.numeric.float.lua", match: "\\d+" },
    { name: "variable.other.lua", match: "\\w+" },
  ],
  repository: {
    comment: {
      patterns: [
        { name: "comment.block.lua", begin: "--\\[\\[", end: "\\]\\]" },
        { name: "comment.line.double-dash.lua", begin: "(^[ \\t]+)?--", end: "$" },
      ],
    },
  },
});

const onigLib = readFile(require.resolve("vscode-oniguruma/release/onig.wasm"))
  .then(loadWASM)
  .then(() => ({ createOnigScanner, createOnigString }));

async function loadGrammar(scope: string): Promise<IRawGrammar | null> {
  const ours = grammars.find(({ scopeName }) => scopeName === scope);
  if (!ours && scope !== "source.lua") {
    return null;
  }
  const file = ours?.path ?? process.env.LUA_GRAMMAR;
  return parseRawGrammar(file ? await readFile(file, "utf8") : LUA, "grammar.json");
}

const uninjected = new Registry({ onigLib, loadGrammar });
const registry = new Registry({
  onigLib,
  loadGrammar,
  getInjections: (scope) =>
    grammars.filter(({ injectTo }) => injectTo?.includes(scope)).map(({ scopeName }) => scopeName),
});

/** Their offsets count from the start of the text. */
async function tokensOf(text: string, language: string, from = registry): Promise<IToken[]> {
  const grammar = await from.loadGrammar(`source.${language}`);
  assert.ok(grammar);
  let [state, offset] = [INITIAL, 0];
  return text.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    const start = offset;
    [state, offset] = [ruleStack, offset + line.length + 1];
    return tokens.map(({ startIndex, endIndex, scopes }) => ({
      startIndex: start + startIndex,
      endIndex: start + Math.min(endIndex, line.length),
      scopes,
    }));
  });
}

const LUA_CASES = {
  "«global» a, b = 1, 2": "keyword.global",
  "  «global» function f() end": "keyword.global",
  "do «global» * end": "keyword.global",
  "«global» * -- all": "keyword.global",
  "x = 1 «global» y": "keyword.global",
  "f(); «global»<const> *": "keyword.global",
  "global «<const>» a": "storage.type.attribute",
  "function f(a, ...«rest») end": "variable.parameter.function",
  "function f(\n  «...» rest\n) end": "constant.language",
  "function f(...rest) «return» end": "keyword.control",
  "x = «1LL» + 1": "constant.numeric.integer.long",
  "x = -«0x10ull»": "constant.numeric.integer.long",
  "x = a..«0b101»": "constant.numeric.integer.binary",
  "x = «2i»": "constant.numeric.imaginary",
  "x = «1.5e-3I»": "constant.numeric.imaginary",
  "function «NSTEXT»:F(a : NSNUM) : NSTEXT": "support.type",
  "function NSTEXT : «F»(a : NSNUM) : NSTEXT": "entity.name.function",
  "function NSTEXT:F(a:NSNUM, «b»:NSBOOL):NSTEXT": "variable.parameter.function",
  "function NSTEXT:F(a : «NSNUM») : NSTEXT": "support.type",
  "function NSNUM:F():«NSBOOL» return end": "support.type",
  "function NSNUM:F() : NSBOOL «return» end": "keyword.control",
  "function NSNUM:F( -- note: x\n  a : NSNUM\n) : «NSBOOL»": "support.type",
  "function NSNUM:F(a : \n  «return» end": "keyword.control",
  "function NSNUM:F() : «return» end": "keyword.control",
};

const EXAMPLE_CASES = {
  "--« >>> »f(1)": "comment.line.double-dash",
  "-- >>> f(«1»)": "constant.numeric.float",
  "--- Adds.\n--- >>> «return» 1": "keyword.control",
  "do\n\t-- Adds.\n\t---- >>> x = «1LL»": "constant.numeric.integer.long",
  "-- >>> f«(»1": "punctuation.bracket.in-comment",
  "-- >>> f(1)  «-->» 2": "keyword.control.expectation",
  '-- >>> f("-->", [[--]]) -->« 2»': "markup.bold.expectation",
  "-- >>> f(1) «-- a note»": "comment.line.double-dash",
  '-- >>> f("a\n«return»': "keyword.control",
  "-- >>> f([[a\n«return»": "keyword.control",
  "-- >>> f(1) --[[ a\n«return»": "keyword.control",
  "-- >>> function f(a\n«return»": "keyword.control",
};

/** VS Code offers suggestions as one types in these. */
const EXAMPLES = [
  "x",
  "M.",
  "local c",
  "a and not b",
  '1 + #"two words"',
  "for i = 1, n do f(i) end",
  "if a then b = c d = e end",
  "f(a b",
  "-1",
];

/** Plain Lua, which the injection leaves as it is. */
const PLAIN_LUA = [
  "global = 1; global.x = global[1]; global(); global:f()",
  "local global print(global)",
  "x = global y = t.global z = t:global (1)",
  "return global * 2, global < const, global and x",
  "x = 1 +\n  global * 2",
  "if global then goto global end",
  "for global in f do myglobal x = globals y end",
  '-- global x, 1LL\ns = "global x, 0b1"',
  "function f(a, ...) return a, ... end",
  "x1LL, x.y2i = 0xb1, 10",
  "function T:f(a) return f(a):upper() end",
  "function NSTEXT:f(a) ::top:: end",
  "-- >>> this marks a section <<<\n-- >>> SECTION <<<\n-- >>> Note: slow\n-- >>> =====",
  "-->>> f(1)\n-- >>>f(1)\nx = 1 -- >>> f(1)\n-- see >>> f(1)",
  "--[[\n-- >>> f(1)\n]]",
  "s = [[\n-- >>> f(1)\n]]",
];

/** The part in « » is one token, with that scope. */
const CASES: Record<string, Record<string, string>> = {
  lua: { ...LUA_CASES, ...EXAMPLE_CASES },
  luaexpr: LUA_CASES,
  luaxp: {
    "1 + 1 «//->» 2": "keyword.control.expectation",
    "1 + 1 //->« 2»": "markup.bold.expectation",
    "1 «// note //-> 2»": "comment.line.double-slash",
    "'«http://x»'": "string.quoted.single",
    '"a«\\"»b"': "constant.character.escape",
    "«2e-3» + .5": "constant.numeric.decimal",
    "«0b101»": "constant.numeric.binary",
    "«NULL» ?? 1": "constant.language",
    "a.«pi»": "variable.other.property",
    "a..«b»": "variable.other",
    "«#»list": "keyword.operator",
    "«round» (x)": "entity.name.function",
  },
  liteexpr: {
    "n * 7; «#->» 42": "keyword.control.expectation",
    "n «# note»": "comment.line.number-sign",
    "/* # */ «1.5»": "constant.numeric.decimal",
    '"«\\u00e9»"': "constant.character.escape",
    '"«\\q»"': "invalid.illegal.escape",
    "a «>>>=» 1": "keyword.operator",
    "«FOREACH»(x, xs, x)": "keyword.control",
    "«ARG»[0]": "variable.language",
    "«x1» + 1": "variable.other",
  },
};

for (const [language, cases] of Object.entries(CASES)) {
  const suffix = cases === LUA_CASES ? "lua" : language;
  for (const [marked, scope] of Object.entries(cases)) {
    test(`${language}: ${JSON.stringify(marked)} has ${scope}`, async () => {
      const tokens = await tokensOf(marked.replace(/[«»]/g, ""), language);
      const token = tokens.find(({ startIndex }) => startIndex === marked.indexOf("«"));
      assert.equal(token?.scopes.at(-1), `${scope}.${suffix}`);
      assert.equal(token.endIndex, marked.indexOf("»") - 1);
    });
  }
}

for (const text of PLAIN_LUA) {
  test(`lua: ${JSON.stringify(text)} keeps its colours`, async () => {
    assert.deepEqual(await tokensOf(text, "lua"), await tokensOf(text, "lua", uninjected));
  });
}

for (const code of EXAMPLES) {
  test(`lua: the example ${JSON.stringify(code)} is code, up to the end of its line`, async () => {
    const line = `-- >>> ${code}`;
    const tokens = await tokensOf(`${line}\nx`, "lua");
    for (const { startIndex, scopes } of tokens.filter((each) => each.endIndex > each.startIndex)) {
      const isInCode = startIndex >= line.length - code.length && startIndex < line.length;
      assert.equal(scopes.includes("meta.embedded.example.lua"), isInCode);
    }
  });
}

test("a worksheet has no examples", async () => {
  const text = "-- >>> f(1)";
  assert.deepEqual(await tokensOf(text, "luaexpr"), await tokensOf(text, "luaexpr", uninjected));
});

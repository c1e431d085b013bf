import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { createOnigScanner, createOnigString, loadWASM } from "vscode-oniguruma";
import { parseRawGrammar, Registry } from "vscode-textmate";

// The worksheet grammar builds on VS Code's own Lua grammar, so the real-editor test covers it.
const registry = new Registry({
  onigLib: readFile(require.resolve("vscode-oniguruma/release/onig.wasm"))
    .then(loadWASM)
    .then(() => ({ createOnigScanner, createOnigString })),
  async loadGrammar(scope) {
    const file = `syntaxes/${scope.replace("source.", "")}.tmLanguage.json`;
    return parseRawGrammar(await readFile(file, "utf8"), file);
  },
});

/** The part in « » is one token, with that scope. */
const CASES: Record<string, Record<string, string>> = {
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
  for (const [marked, scope] of Object.entries(cases)) {
    test(`${language}: ${marked} is ${scope}`, async () => {
      const grammar = await registry.loadGrammar(`source.${language}`);
      const token = grammar
        ?.tokenizeLine(marked.replace(/[«»]/g, ""), null)
        .tokens.find(({ startIndex }) => startIndex === marked.indexOf("«"));
      assert.equal(token?.scopes.at(-1), `${scope}.${language}`);
      assert.equal(token.endIndex, marked.indexOf("»") - 1);
    });
  }
}

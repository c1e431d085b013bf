import assert from "node:assert/strict";
import { test } from "node:test";
import type { Evaluation } from "../src/protocol";
import { reportEvaluation, type Report } from "../src/report";

function ok(...texts: string[]): Evaluation {
  return { status: "ok", values: texts.map((text) => ({ text })), output: "" };
}

const CASES: Record<string, [Evaluation, Report]> = {
  "several values": [ok("3", "3.5"), { tone: "value", summary: "⇒ 3, 3.5" }],
  "a statement": [ok(), { tone: "value", summary: "⇒ no value" }],
  "a caveat": [
    { ...ok("7"), notes: ["depends on the clock"] },
    { tone: "value", summary: "⇒ 7 (depends on the clock)" },
  ],
  "printed output": [
    { ...ok("1"), output: "hi" },
    { tone: "value", summary: "⇒ 1", details: "hi\n⇒ 1" },
  ],
  "a long value, cut between characters": [
    ok("😀".repeat(99)),
    { tone: "value", summary: `⇒ ${"😀".repeat(78)}…`, details: `⇒ ${"😀".repeat(99)}` },
  ],
  "an error of two lines": [
    { status: "error", message: "a\n  b" },
    { tone: "error", summary: "✗ a b", details: "✗ a\n  b" },
  ],
  "an error with the calls that led to it": [
    { status: "error", message: "no", traceback: ["a.lua:3", "b.lua:1"] },
    { tone: "error", summary: "✗ no", details: "✗ no\n  at a.lua:3\n  at b.lua:1" },
  ],
  "an unknown, whose earlier values are not its own": [
    { ...ok("1"), status: "unknown", message: "x is unknown" },
    { tone: "note", summary: "? x is unknown" },
  ],
};

for (const [name, [evaluation, expected]] of Object.entries(CASES)) {
  test(`reports ${name}`, () => {
    assert.deepEqual(reportEvaluation(evaluation), expected);
  });
}

// Turns the server's answers into the text that the user reads.

import type { Evaluation } from "./protocol";

const INLINE_LENGTH = 80;

export interface Report {
  tone: "value" | "error" | "note";
  /** One short line, for the end of the source line. */
  summary: string;
  /** The whole story, for the output channel, when the summary leaves something out. */
  details?: string;
}

export function reportEvaluation(evaluation: Evaluation): Report {
  const { status, values = [], output = "", notes = [], message = status } = evaluation;
  const caveats = notes.length > 0 ? ` (${notes.join("; ")})` : "";
  if (status === "ok") {
    const shown = values.length > 0 ? values.map((value) => value.text).join(", ") : "no value";
    return report("value", `⇒ ${shown}${caveats}`, output);
  }
  return status === "unknown"
    ? report("note", `? ${message}${caveats}`, output)
    : report("error", `✗ ${message}${caveats}`, output, evaluation.traceback);
}

export function reportRefusal(message: string): Report {
  return report("note", message, "");
}

function report(tone: Report["tone"], text: string, output: string, traceback?: string[]): Report {
  const summary = shorten(text);
  if (summary === text && output === "" && traceback === undefined) {
    return { tone, summary };
  }
  const printed = output === "" || output.endsWith("\n") ? output : `${output}\n`;
  const places = (traceback ?? []).map((place) => `\n  at ${place}`);
  return { tone, summary, details: printed + text + places.join("") };
}

function shorten(text: string): string {
  const characters = Array.from(text.replace(/[\r\n]\s*/g, " "));
  const ellipsis = characters.length > INLINE_LENGTH ? "…" : "";
  return characters.slice(0, INLINE_LENGTH).join("") + ellipsis;
}

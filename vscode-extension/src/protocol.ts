// What the server offers beyond standard LSP.

import {
  NotificationType,
  RequestType,
  type Position,
  type Range,
  type TextEdit,
} from "vscode-languageclient/node";

/** An empty range means the entry or expression at that place. */
export interface Target {
  uri: string;
  range: Range;
}

/** Why a request has no answer. */
export interface Refusal {
  message: string;
}

export interface Evaluation {
  status: "ok" | "error" | "unknown" | "limit";
  values?: { text: string }[];
  output?: string;
  notes?: string[];
  message?: string;
  /** Where it stopped, and the calls that led there, each as `FILE:LINE`. */
  traceback?: string[];
  /** What to insert for an example that would supply the unknown values. */
  example?: { position: Position; snippet: string };
}

export interface Dialect {
  uri: string;
  dialect: string;
  /** What set the dialect, or `default`. */
  origin: string;
  host?: string;
  hostOrigin?: string;
}

/** The results of `workspace/executeCommand`, by command. */
export interface CommandResults {
  "exprls.evaluate": Evaluation;
  "exprls.explain": { text: string };
}

export const replaceWithValue = new RequestType<Target, { edit: TextEdit } | Refusal, void>(
  "exprls/replaceWithValue",
);
export const oneLine = new RequestType<Target, { text: string } | Refusal, void>("exprls/oneLine");
export const caretMoved = new NotificationType<{ uri: string; line: number }>("exprls/caret");
export const dialectChanged = new NotificationType<Dialect>("exprls/dialect");

// The commands that act on selections. Each asks the server about every selection.

import * as vscode from "vscode";
import { ExecuteCommandRequest, type LanguageClient } from "vscode-languageclient/node";
import * as protocol from "./protocol";
import { reportEvaluation, reportRefusal } from "./report";
import type { Result, Results } from "./results";
import type { Server } from "./server";

interface Invocation {
  editor: vscode.TextEditor;
  client: LanguageClient;
  results: Results;
}

type Answer<T> = [selection: vscode.Range, answer: T];

const COMMANDS = { evaluateSelection, replaceSelectionWithValue, explainEvaluation, copyAsOneLine };

export function registerCommands(server: Server, results: Results): vscode.Disposable[] {
  return Object.entries(COMMANDS).map(([name, run]) =>
    vscode.commands.registerCommand(`exprls.${name}`, async () => {
      const editor = vscode.window.activeTextEditor;
      const client = await server.running();
      if (editor && client) {
        await run({ editor, client, results });
      }
    }),
  );
}

async function evaluateSelection(invocation: Invocation): Promise<void> {
  const { editor, client, results } = invocation;
  const answers = await ask(invocation, (target) => execute(client, "exprls.evaluate", target));
  results.show(
    editor.document,
    answers.map(([selection, evaluation]) => [selection, reportEvaluation(evaluation)]),
  );
  const example = answers.map(([, evaluation]) => evaluation.example).find(Boolean);
  if (example) {
    const position = client.protocol2CodeConverter.asPosition(example.position);
    void offerExample(editor.document, position, example.snippet);
  }
}

async function offerExample(
  document: vscode.TextDocument,
  position: vscode.Position,
  snippet: string,
): Promise<void> {
  const { version } = document;
  const message = "An example that calls this function would supply the values that it needs.";
  const choice = await vscode.window.showInformationMessage(message, "Add Example");
  // After an edit, the position may be anywhere.
  if (choice !== undefined && document.version === version && !document.isClosed) {
    const editor = await vscode.window.showTextDocument(document);
    await editor.insertSnippet(new vscode.SnippetString(snippet), position);
    await vscode.commands.executeCommand("editor.action.triggerParameterHints");
  }
}

async function explainEvaluation(invocation: Invocation): Promise<void> {
  const { editor, client, results } = invocation;
  const answers = await ask(invocation, (target) => execute(client, "exprls.explain", target));
  for (const [selection, { text }] of answers) {
    results.write(editor.document, selection, text);
  }
}

async function replaceSelectionWithValue(invocation: Invocation): Promise<void> {
  const { editor, client } = invocation;
  const answers = await askAllOrNothing(invocation, (target) =>
    client.sendRequest(protocol.replaceWithValue, target),
  );
  const edits = answers.map(({ edit }) => client.protocol2CodeConverter.asTextEdit(edit));
  await editor.edit((builder) => {
    for (const { range, newText } of outermost(edits)) {
      builder.replace(range, newText);
    }
  });
}

async function copyAsOneLine(invocation: Invocation): Promise<void> {
  const answers = await askAllOrNothing(invocation, (target) =>
    invocation.client.sendRequest(protocol.oneLine, target),
  );
  if (answers.length > 0) {
    await vscode.env.clipboard.writeText(answers.map(({ text }) => text).join("\n"));
    vscode.window.setStatusBarMessage("Copied as one line", 3000);
  }
}

/** Answers come in document order. There are none if an edit has made them stale. */
async function ask<T>(
  { editor: { document, selections }, client }: Invocation,
  request: (target: protocol.Target) => Promise<T>,
): Promise<Answer<T>[]> {
  const { version } = document;
  const convert = client.code2ProtocolConverter;
  const answers: Answer<T>[] = [];
  for (const selection of [...selections].sort((a, b) => a.start.compareTo(b.start))) {
    const target = { uri: convert.asUri(document.uri), range: convert.asRange(selection) };
    answers.push([selection, await request(target)]);
  }
  return document.version === version ? answers : [];
}

/** If the server refuses any selection, shows why beside it and gives no answers. */
async function askAllOrNothing<T extends object>(
  invocation: Invocation,
  request: (target: protocol.Target) => Promise<T | protocol.Refusal>,
): Promise<T[]> {
  const accepted: T[] = [];
  const refused: Result[] = [];
  for (const [selection, answer] of await ask(invocation, request)) {
    if ("message" in answer) {
      refused.push([selection, reportRefusal(answer.message)]);
    } else {
      accepted.push(answer);
    }
  }
  invocation.results.show(invocation.editor.document, refused);
  return refused.length === 0 ? accepted : [];
}

function execute<C extends keyof protocol.CommandResults>(
  client: LanguageClient,
  command: C,
  target: protocol.Target,
): Promise<protocol.CommandResults[C]> {
  return client.sendRequest(ExecuteCommandRequest.method, { command, arguments: [target] });
}

/** Two cursors in one expression give edits that cover each other, which the editor rejects. */
function outermost(edits: vscode.TextEdit[]): vscode.TextEdit[] {
  return edits.filter(
    ({ range }, index) =>
      !edits.some((other, at) =>
        other.range.isEqual(range) ? at < index : other.range.contains(range),
      ),
  );
}

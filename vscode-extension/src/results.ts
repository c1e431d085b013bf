// Shows results: at the ends of their lines until the next edit, and in an output channel.
// Neither place reads Markdown or links, as a notification would, so the user's text stays text.

import * as vscode from "vscode";
import type { Report } from "./report";

const COLORS: Record<Report["tone"], string> = {
  value: "editorInfo.foreground",
  error: "editorError.foreground",
  note: "descriptionForeground",
};

export type Result = [selection: vscode.Range, report: Report];

export class Results {
  private readonly channel = vscode.window.createOutputChannel("exprls Results");
  private readonly style = vscode.window.createTextEditorDecorationType({
    after: { margin: "0 0 0 2ch" },
  });
  private readonly shown = new WeakMap<vscode.TextDocument, vscode.DecorationOptions[]>();

  constructor({ subscriptions }: vscode.ExtensionContext) {
    subscriptions.push(
      this.channel,
      this.style,
      // An editor loses its decorations while its tab is in the background.
      vscode.window.onDidChangeVisibleTextEditors(() => {
        this.paint();
      }),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (contentChanges.length > 0 && this.shown.delete(document)) {
          this.paint();
        }
      }),
    );
  }

  /** Replaces the document's earlier results. */
  show(document: vscode.TextDocument, results: Result[]): void {
    this.shown.set(
      document,
      results.map((result) => decoration(document, result)),
    );
    this.paint();
    for (const [selection, { details }] of results) {
      if (details !== undefined) {
        this.write(document, selection, details);
      }
    }
  }

  write(document: vscode.TextDocument, selection: vscode.Range, text: string): void {
    const file = vscode.workspace.asRelativePath(document.uri);
    this.channel.appendLine(`${file}:${String(selection.start.line + 1)}\n${text.trimEnd()}\n`);
    this.channel.show(true);
  }

  private paint(): void {
    for (const editor of vscode.window.visibleTextEditors) {
      editor.setDecorations(this.style, this.shown.get(editor.document) ?? []);
    }
  }
}

function decoration(
  document: vscode.TextDocument,
  [selection, { tone, summary }]: Result,
): vscode.DecorationOptions {
  const { end } = document.lineAt(lastLine(selection)).range;
  // Ordinary spaces would collapse, and "a  b" would read as "a b".
  const contentText = summary.replaceAll(" ", "\u00a0");
  return {
    range: new vscode.Range(end, end),
    renderOptions: { after: { contentText, color: new vscode.ThemeColor(COLORS[tone]) } },
  };
}

/** A selection of whole lines ends at the start of the next one. */
function lastLine({ isSingleLine, end }: vscode.Range): number {
  return !isSingleLine && end.character === 0 ? end.line - 1 : end.line;
}

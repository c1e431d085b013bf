// The status bar item: the active document's dialect and host, or why there is no server.

import * as vscode from "vscode";
import { describeDialect } from "./dialect";
import { isServed } from "./documents";
import type { Dialect } from "./protocol";

const OPEN_SETTINGS: vscode.Command = {
  title: "Open Settings",
  command: "workbench.action.openSettings",
  arguments: ["@ext:exprls.exprls"],
};

export class StatusItem {
  /** Why there is no server. */
  problem?: string;
  private readonly dialects = new Map<string, Dialect>();
  private readonly item = vscode.window.createStatusBarItem(
    "dialect",
    vscode.StatusBarAlignment.Right,
    100,
  );

  constructor({ subscriptions }: vscode.ExtensionContext) {
    this.item.name = "exprls Dialect";
    subscriptions.push(
      this.item,
      vscode.window.onDidChangeActiveTextEditor(() => {
        this.render();
      }),
      vscode.workspace.onDidCloseTextDocument((document) => {
        this.dialects.delete(document.uri.toString());
        this.render();
      }),
    );
  }

  setDialect(dialect: Dialect): void {
    // Parsing evens out the spellings of one URI, such as `C:` and `c%3A`.
    this.dialects.set(vscode.Uri.parse(dialect.uri).toString(), dialect);
    this.render();
  }

  /** Forgets what the last server said. */
  reset(problem?: string): void {
    this.problem = problem;
    this.dialects.clear();
    this.render();
  }

  private render(): void {
    const document = vscode.window.activeTextEditor?.document;
    if (!document || !isServed(document)) {
      this.item.hide();
      return;
    }
    const known = this.dialects.get(document.uri.toString());
    if (this.problem) {
      this.show("$(warning) exprls", `${this.problem} Click to try again.`, "exprls.restartServer");
    } else if (known) {
      const { text, tooltip } = describeDialect(known, document.languageId);
      this.show(`$(symbol-operator) ${text}`, tooltip, OPEN_SETTINGS);
    } else {
      this.show("$(loading~spin) exprls", "exprls is starting", undefined);
    }
  }

  private show(text: string, tooltip: string, command: vscode.StatusBarItem["command"]): void {
    Object.assign(this.item, { text, tooltip, command }).show();
  }
}

// The entry point: it wires the parts together. All language logic is in the server.

import * as vscode from "vscode";
import { followCaret } from "./caret";
import { registerCommands } from "./commands";
import { servedLanguages } from "./documents";
import { Results } from "./results";
import { Server } from "./server";
import { StatusItem } from "./status";

/** The server hears of all other settings while it runs. */
const RESTART_SETTINGS = ["exprls.python", "exprls.enableForLuaFiles"];

let stopServer: (() => Promise<void>) | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const server = new Server(context, new StatusItem(context));
  stopServer = () => server.stop();

  const restart = (): void => {
    void vscode.commands.executeCommand("setContext", "exprls.languages", servedLanguages());
    server.restart();
  };
  context.subscriptions.push(
    ...registerCommands(server, new Results(context)),
    followCaret(server),
    vscode.commands.registerCommand("exprls.restartServer", restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (RESTART_SETTINGS.some((setting) => change.affectsConfiguration(setting))) {
        restart();
      } else if (change.affectsConfiguration("exprls")) {
        void server.settingsChanged();
      }
    }),
    vscode.workspace.onDidOpenTextDocument(() => {
      server.startIfNeeded();
    }),
  );
  restart();
}

export async function deactivate(): Promise<void> {
  await stopServer?.();
}

// Tells the server which line the cursor is on, since the example nearest to it counts.

import * as vscode from "vscode";
import { isServed } from "./documents";
import { caretMoved } from "./protocol";
import type { Server } from "./server";

export function followCaret(server: Server): vscode.Disposable {
  return vscode.window.onDidChangeTextEditorSelection(({ textEditor: { document, selection } }) => {
    const client = server.present();
    if (client === undefined || document.languageId !== "lua" || !isServed(document)) {
      return;
    }
    const uri = client.code2ProtocolConverter.asUri(document.uri);
    void client.sendNotification(caretMoved, { uri, line: selection.active.line });
  });
}

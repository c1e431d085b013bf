// Chooses the interpreter from the editor's settings, and tells the user when there is none.

import { homedir } from "node:os";
import * as vscode from "vscode";
import { findPython, runIn } from "./python";

export const NO_PYTHON =
  "exprls needs Python 3.11 or newer. Install it, or set exprls.python to its path, " +
  'and then run "exprls: Restart Server".';
const BAD_SETTING = "exprls.python is not a working Python 3.11 or newer, so exprls uses another.";
const TOLD_KEY = "toldAboutMissingPython";

export async function chooseInterpreter(
  memory: vscode.Memento,
  cwd: string,
): Promise<string | undefined> {
  const setting = vscode.workspace.getConfiguration("exprls").get("python");
  const folder = vscode.workspace.isTrusted ? vscode.workspace.workspaceFolders?.[0] : undefined;
  const { executable, settingFailed } = await findPython(
    typeof setting === "string" ? setting : "",
    {
      platform: process.platform,
      env: process.env,
      home: homedir(),
      workspace: folder?.uri.fsPath,
      run: runIn(cwd),
    },
  );
  if (executable === undefined && !memory.get(TOLD_KEY)) {
    void offerHelp(NO_PYTHON);
  } else if (executable !== undefined && settingFailed) {
    void offerHelp(BAD_SETTING);
  }
  await memory.update(TOLD_KEY, executable === undefined);
  return executable;
}

async function offerHelp(message: string): Promise<void> {
  const choice = await vscode.window.showWarningMessage(message, "Get Python", "Open Setting");
  if (choice === "Get Python") {
    await vscode.env.openExternal(vscode.Uri.parse("https://www.python.org/downloads/"));
  } else if (choice === "Open Setting") {
    await vscode.commands.executeCommand("workbench.action.openSettings", "exprls.python");
  }
}

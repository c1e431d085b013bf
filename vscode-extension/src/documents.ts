// Which documents the server looks after.

import * as vscode from "vscode";
import { contributes } from "../package.json";

const SCHEMES = ["file", "untitled"];

export function servedLanguages(): string[] {
  const lua = vscode.workspace.getConfiguration("exprls").get<boolean>("enableForLuaFiles");
  return contributes.languages.map(({ id }) => id).filter((id) => id !== "lua" || lua);
}

export function documentSelector(): { scheme: string; language: string }[] {
  return servedLanguages().flatMap((language) => SCHEMES.map((scheme) => ({ scheme, language })));
}

export function isServed(document: vscode.TextDocument): boolean {
  return vscode.languages.match(documentSelector(), document) > 0;
}

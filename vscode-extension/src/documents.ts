// Which documents the server looks after.

import * as vscode from "vscode";

const SCHEMES = ["file", "untitled"];
const EXPRESSION_LANGUAGES = ["luaexpr", "luaxp", "liteexpr"];

export function servedLanguages(): string[] {
  const lua = vscode.workspace.getConfiguration("exprls").get<boolean>("enableForLuaFiles");
  return lua ? ["lua", ...EXPRESSION_LANGUAGES] : EXPRESSION_LANGUAGES;
}

export function documentSelector(): { scheme: string; language: string }[] {
  return servedLanguages().flatMap((language) => SCHEMES.map((scheme) => ({ scheme, language })));
}

export function isServed(document: vscode.TextDocument): boolean {
  return vscode.languages.match(documentSelector(), document) > 0;
}

// Words for the status bar: which dialect and host apply, and what set each.

import type { Dialect } from "./protocol";

/** In these, "default" means that the code may be meant for any version. */
const LUA_LANGUAGES = ["lua", "luaexpr"];
const HOW_TO_NAME =
  'To name one, put lua = "5.1" in an exprls.toml, start the file with -- exprls: lua=5.1, ' +
  "or click to set exprls.lua.";

/** The tooltip is plain text. */
export function describeDialect(
  { dialect, origin, host, hostOrigin }: Dialect,
  languageId: string,
): { text: string; tooltip: string } {
  const lines =
    origin !== "default"
      ? [`${dialect}, set by ${origin}.`]
      : LUA_LANGUAGES.includes(languageId)
        ? [`Nothing names a Lua version, so values are those of ${dialect}.`, HOW_TO_NAME]
        : [`${dialect}, the default.`];
  if (host && hostOrigin) {
    lines.push(`Host: ${host}, set by ${hostOrigin}.`);
  }
  const text = host && !hasWords(dialect, host) ? `${dialect} · ${host}` : dialect;
  // A host's title is the user's text, in which `$(name)` must not become an icon.
  const escaped = text.replace(/\$(?=\([\w~-]+\))/g, "\\$");
  return { text: escaped, tooltip: `exprls: ${lines.join("\n")}` };
}

function hasWords(title: string, words: string): boolean {
  const spaced = (text: string): string => ` ${text} `.toLowerCase().replace(/[\s(),']+/g, " ");
  return spaced(title).includes(spaced(words));
}

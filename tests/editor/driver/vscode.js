// Drives a real VS Code that has the packaged extension, for tests and for screenshots:
//
//   const code = await VSCode.start({ folder: "examples", theme: "light" });
//   await code.open("tour.luaexpr");
//   await eventually(() => code.hover("7 ‸// 2"), /= 3/);
//   await code.screenshot("hover.png");
//   await code.stop();
//
// Places are given as text on the screen, where ‸ marks the spot.
// Methods that read the screen do not wait for the server: poll them with `eventually`.

import { readFile } from "node:fs/promises";
import * as path from "node:path";
import { launchBrowser } from "./browser.js";
import { CodeServer } from "./code-server.js";
import { findCharacter, readLines } from "./dom.js";
import { eventually, TIMEOUT_MS } from "./poll.js";

export { eventually };

const VSIX = path.join(import.meta.dirname, "../../../dist/exprls.vsix");
const THEMES = { dark: "Default Dark Modern", light: "Default Light Modern" };
const SETTINGS = {
  "chat.commandCenter.enabled": false,
  "editor.cursorBlinking": "solid",
  "editor.dragAndDrop": false,
  "editor.minimap.enabled": false,
  "editor.stickyScroll.enabled": false,
  "explorer.compactFolders": false,
  "extensions.ignoreRecommendations": true,
  "files.autoSave": "off",
  "git.enabled": false,
  "security.workspace.trust.startupPrompt": "never",
  "workbench.editor.enablePreview": false,
  "workbench.hover.delay": 600_000, // A tooltip would cover the next thing to click.
  "workbench.startupEditor": "none",
};
/** How long a pop-up gets to appear before the attempt counts as empty. */
const POPUP_MS = 3000;
/** Also long enough that the next drag is no double click. */
const REDRAW_MS = 600;

export class VSCode {
  /** The Playwright page, for whatever the methods below do not cover. */
  page;
  #server = new CodeServer();
  #browser;

  /** `folder` may also be a `.code-workspace` file. `theme` is "dark", "light" or a theme's name. */
  static async start({
    folder,
    theme = "dark",
    settings = {},
    trusted = true,
    vsix = VSIX,
    size = { width: 1280, height: 800 },
    scale = 1,
  }) {
    const code = new VSCode();
    try {
      const all = { ...SETTINGS, "workbench.colorTheme": THEMES[theme] ?? theme, ...settings };
      const url = await code.#server.start({ vsix: path.resolve(vsix), settings: all, trusted });
      code.#browser = await launchBrowser();
      code.page = await code.#browser.newPage({
        viewport: size,
        deviceScaleFactor: scale,
        permissions: ["clipboard-read", "clipboard-write"],
      });
      code.page.setDefaultTimeout(TIMEOUT_MS);
      const kind = folder.endsWith(".code-workspace") ? "workspace" : "folder";
      await code.page.goto(`${url}?${kind}=${encodeURIComponent(path.resolve(folder))}`);
      await code.page.getByRole("treeitem").first().waitFor();
      return code;
    } catch (error) {
      await code.stop();
      throw error;
    }
  }

  async stop() {
    await this.#browser?.close();
    await this.#server.stop();
  }

  // Acting

  /** Opens a file by its path in the explorer. (Quick Open needs ripgrep, which is a download.) */
  async open(file) {
    const names = file.split("/");
    for (const [depth, name] of names.entries()) {
      const item = this.page.getByRole("treeitem", { name, exact: true, level: depth + 1 }).first();
      if ((await item.getAttribute("aria-expanded")) !== "true") {
        await (depth < names.length - 1 ? item.click() : item.dblclick());
      }
    }
    const uriEnd = `/${encodeURIComponent(names.at(-1))}`;
    await this.page.locator(`.monaco-editor.focused[data-uri$="${uriEnd}"]`).waitFor();
  }

  /** Runs a command by its title in the palette, such as "exprls: Restart Server". */
  async run(title) {
    // An open palette does not notice new commands, so each try opens it afresh.
    await eventually(() => this.press("F1").then(() => this.choose(title, ">")), undefined);
  }

  /** Takes an item from the pick list that is open. */
  async choose(label, prefix = "") {
    const row = this.page
      .locator(".quick-input-list .monaco-list-row .label-name:visible")
      .filter({ hasText: exactly(label) });
    await this.page.locator(".quick-input-box input").fill(prefix + label, { timeout: POPUP_MS });
    await row.first().click({ timeout: POPUP_MS });
  }

  type(text) {
    return this.page.keyboard.type(text, { delay: 20 });
  }

  async press(...keys) {
    for (const key of keys) {
      await this.page.keyboard.press(key);
    }
  }

  async moveCursor(place) {
    const { x, y } = await this.#locate(place);
    await this.page.mouse.click(x, y);
  }

  /** Selects text within one line. With `add`, earlier selections stay. */
  async select(text, { add = false } = {}) {
    // A line that is redrawn meanwhile, say for an inlay hint, loses the drag.
    await eventually(
      () => this.#drag(text, add).then(() => this.#texts('[id="status.editor.selection"]')),
      ([status]) => status.includes(add ? "selections" : `(${text.length} selected)`),
    );
  }

  async #drag(text, add) {
    const { keyboard, mouse } = this.page;
    const start = await this.#locate(`‸${text}`);
    const end = await this.#locate(`${text}‸`);
    if (add) {
      await keyboard.down("Alt");
    }
    await mouse.move(start.x, start.y);
    await mouse.down();
    await mouse.move(end.x, end.y, { steps: 3 });
    await mouse.up();
    if (add) {
      await keyboard.up("Alt");
    }
    await this.page.waitForTimeout(REDRAW_MS);
  }

  /** Rests the mouse on the character after ‸, and gives the hover's text. */
  async hover(place) {
    const { x, y } = await this.#locate(place);
    await this.page.mouse.move(0, 0);
    await this.press("Escape");
    await this.page.mouse.move(x + 2, y, { steps: 3 });
    return (await this.#popup(".monaco-hover .hover-row")).join("\n");
  }

  /** Opens the suggestions at the cursor, and gives the labels in view. */
  async complete() {
    await this.press("Escape", "Control+Space");
    return this.#popup(".suggest-widget.visible .monaco-list-row .label-name");
  }

  /** Opens the quick fixes at the cursor, and applies the first whose title has `text`. */
  async quickFix(text) {
    const rows = ".action-widget .monaco-list-row.action";
    const titles = await eventually(
      () => this.press("Escape", "Control+.").then(() => this.#popup(rows)),
      (offered) => offered.some((title) => title.includes(text)),
    );
    const steps = titles.findIndex((title) => title.includes(text));
    await this.press(...Array(steps).fill("ArrowDown"), "Enter");
  }

  /** Saves the active file, and gives what is on disk so far. */
  async save() {
    await this.press("Control+S");
    const uri = await this.#editor.getAttribute("data-uri");
    return readFile(decodeURIComponent(uri.replace(/^[^/]*\/\/[^/]*/, "")), "utf8");
  }

  /** Captures the window, or the part that a CSS selector names, such as ".part.editor". */
  screenshot(file, selector) {
    return (selector ? this.page.locator(selector) : this.page).screenshot({ path: file });
  }

  // Reading

  /** The active editor's visible lines, with their inlay hints and results. */
  async screen() {
    return (await this.#lines.evaluateAll(readLines)).join("\n");
  }

  /** `severity` is "error", "warning" or "info". */
  squiggles(severity) {
    return this.#editor.locator(`.squiggly-${severity}`).count();
  }

  /** The code that is shown dimmed. */
  async dimmed() {
    const parts = await this.#editor.locator(".squiggly-inline-unnecessary").allInnerTexts();
    return parts.join("").replaceAll("\u00a0", " ");
  }

  async colorAt(place) {
    return (await this.#locate(place)).color;
  }

  /** The text of the extension's status item, which is empty when it is hidden. */
  async status() {
    return (await this.#texts('[id="exprls.exprls.dialect"]')).join("");
  }

  notifications() {
    return this.#texts(".notification-list-item-message");
  }

  /** The visible end of the output panel. */
  async output() {
    return (await this.page.locator(".output-view .view-line").evaluateAll(readLines)).join("\n");
  }

  clipboard() {
    return this.page.evaluate("navigator.clipboard.readText()");
  }

  /** What the extension and the server have logged. */
  log() {
    return this.#server.extensionLog();
  }

  get #editor() {
    return this.page.locator(".editor-group-container.active .monaco-editor[data-uri]").first();
  }

  get #lines() {
    return this.#editor.locator(".view-lines > .view-line");
  }

  async #locate(place) {
    const text = place.replace("‸", "");
    const mark = Math.max(place.indexOf("‸"), 0);
    const offset = Math.min(mark, text.length - 1);
    const found = await eventually(
      () => this.#lines.evaluateAll(findCharacter, { text, offset }),
      Boolean,
    );
    return { ...found, x: mark === offset ? found.left + 1 : found.right - 1 };
  }

  async #popup(selector) {
    await this.page.locator(`${selector}:visible`).first().waitFor({ timeout: POPUP_MS });
    return this.#texts(selector);
  }

  async #texts(selector) {
    const texts = await this.page.locator(`${selector}:visible`).allInnerTexts();
    return texts.map((text) => text.replaceAll("\u00a0", " ").trim());
  }
}

function exactly(text) {
  return new RegExp(`^${text.replace(/[^\w\s]/g, "\\$&")}$`);
}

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
  "extensions.ignoreRecommendations": true,
  "files.autoSave": "off",
  "git.enabled": false,
  "security.workspace.trust.startupPrompt": "never",
  "workbench.editor.enablePreview": false,
  "workbench.startupEditor": "none",
};
/** How long a pop-up gets to appear before the attempt counts as empty. */
const POPUP_MS = 3000;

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

  /** Opens a file of the workspace by its name or relative path. */
  async open(file) {
    const name = path.basename(file);
    await this.#pick(file, name);
    await this.page.locator(`.monaco-editor.focused[data-uri$="/${encodeURI(name)}"]`).waitFor();
  }

  /** Runs a command by its title in the palette, such as "exprls: Restart Server". */
  run(title) {
    return this.#pick(`>${title}`, title);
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
    const { x, y } = await this.#locate(`‸${text}`);
    if (add) {
      await this.page.keyboard.down("Alt");
    }
    await this.page.mouse.click(x, y);
    if (add) {
      await this.page.keyboard.up("Alt");
    }
    const end = await this.#locate(`${text}‸`);
    await this.page.keyboard.down("Shift");
    await this.page.mouse.click(end.x, end.y);
    await this.page.keyboard.up("Shift");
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

  /** The list is not refreshed when an extension adds a command, so it is opened for each try. */
  async #pick(query, label) {
    const labels = ".quick-input-list .monaco-list-row .label-name";
    const row = this.page.locator(`${labels}:visible`).filter({ hasText: exactly(label) });
    await eventually(async () => {
      await this.press("F1");
      await this.page.locator(".quick-input-box input").fill(query, { timeout: POPUP_MS });
      await row.first().click({ timeout: POPUP_MS });
    }, undefined);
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

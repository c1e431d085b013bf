// Runs a code-server that has the extension and a profile of its own.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import process from "node:process";
import { eventually } from "./poll.js";

const INSTALLER = path.join(import.meta.dirname, "install-code-server.sh");
const QUIET = ["--disable-telemetry", "--disable-update-check"];
const SERVE = [
  ...["--bind-addr=127.0.0.1:0", "--auth=none", "--disable-proxy"],
  ...["--disable-getting-started-override", "--ignore-last-opened"],
];

export class CodeServer {
  #profile = fs.mkdtempSync(path.join(tmpdir(), "exprls-editor-"));
  #process;
  #output = "";

  /** Gives the address of the workbench. */
  async start({ vsix, settings, trusted }) {
    const entry = execFileSync(INSTALLER, { stdio: ["ignore", "pipe", "inherit"] });
    const command = [
      entry.toString().trim(),
      `--config=${path.join(this.#profile, "config.yaml")}`,
      `--user-data-dir=${path.join(this.#profile, "data")}`,
      `--extensions-dir=${path.join(this.#profile, "extensions")}`,
      ...QUIET,
    ];
    const env = { ...process.env, HOME: this.#profile, EXTENSIONS_GALLERY: "{}" };
    // With this set, as it is in VS Code's terminal, code-server would talk to that window.
    delete env.VSCODE_IPC_HOOK_CLI;
    this.#writeSettings(settings);
    execFileSync(process.execPath, [...command, `--install-extension=${vsix}`], { env });

    const trust = trusted ? ["--disable-workspace-trust"] : [];
    this.#process = spawn(process.execPath, [...command, ...SERVE, ...trust], {
      env,
      detached: true, // In a group of its own, so that `stop` reaches the extension host too.
    });
    process.on("exit", this.#kill).on("SIGINT", exit).on("SIGTERM", exit);
    for (const stream of [this.#process.stdout, this.#process.stderr]) {
      stream.on("data", (chunk) => (this.#output += chunk));
    }
    const address = /listening on (http\S+)/;
    return (await eventually(() => this.#output, address)).match(address)[1];
  }

  /** Settings of machine scope are read only from the second file. */
  #writeSettings(settings) {
    for (const scope of ["User", "Machine"]) {
      const folder = path.join(this.#profile, "data", scope);
      fs.mkdirSync(folder, { recursive: true });
      fs.writeFileSync(path.join(folder, "settings.json"), JSON.stringify(settings));
    }
  }

  /** The extension's "exprls" output channel, which has the server's standard error. */
  extensionLog() {
    const logs = path.join(this.#profile, "data", "logs");
    return fs
      .readdirSync(logs, { recursive: true })
      .filter((file) => path.basename(file) === "exprls.log")
      .map((file) => fs.readFileSync(path.join(logs, file), "utf8"))
      .join("");
  }

  async stop() {
    if (this.#kill()) {
      await once(this.#process, "exit");
    }
    fs.rmSync(this.#profile, { recursive: true, force: true, maxRetries: 5 });
  }

  #kill = () => {
    const running = this.#process?.exitCode === null && this.#process.signalCode === null;
    return running && process.kill(-this.#process.pid, "SIGKILL");
  };
}

function exit() {
  process.exit(1);
}

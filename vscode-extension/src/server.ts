// Starts, restarts and stops the bundled language server.

import { mkdir } from "node:fs/promises";
import * as vscode from "vscode";
import {
  DidChangeConfigurationNotification,
  LanguageClient,
  type MessageSignature,
  State,
} from "vscode-languageclient/node";
import { documentSelector, isServed } from "./documents";
import { chooseInterpreter, NO_PYTHON } from "./interpreter";
import { dialectChanged } from "./protocol";
import { ISOLATED } from "./python";
import type { StatusItem } from "./status";

const STOPPED = 'The exprls server has stopped. The "exprls" output channel says why.';

class Client extends LanguageClient {
  /** A request that a restart has cut short is nothing to tell the user about. */
  override handleFailedRequest<T>(
    type: MessageSignature,
    token: vscode.CancellationToken | undefined,
    error: unknown,
    defaultValue: T,
    ...options: [showNotification?: boolean, throwOnCancel?: boolean]
  ): T {
    return this.isRunning()
      ? super.handleFailedRequest(type, token, error, defaultValue, ...options)
      : defaultValue;
  }
}

export class Server {
  private readonly log = vscode.window.createOutputChannel("exprls", { log: true });
  /** Each start and stop waits for the one before, so there are never two servers. */
  private lastChange = Promise.resolve();
  private wanted = false;
  private client?: LanguageClient;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly status: StatusItem,
  ) {
    context.subscriptions.push(this.log);
  }

  /** Python is not even looked for until there is a document to serve. */
  startIfNeeded(): void {
    if (!this.wanted && vscode.workspace.textDocuments.some(isServed)) {
      this.wanted = true;
      this.lastChange = this.lastChange.then(() => this.launch());
    }
  }

  restart(): void {
    void this.stop();
    this.startIfNeeded();
  }

  stop(): Promise<void> {
    this.wanted = false;
    this.lastChange = this.lastChange.then(() => this.shutDown());
    return this.lastChange;
  }

  /** The server answers by asking for each document's settings again. */
  async settingsChanged(): Promise<void> {
    await this.lastChange;
    if (this.client?.isRunning()) {
      await this.client.sendNotification(DidChangeConfigurationNotification.type, { settings: {} });
    }
  }

  /** If it is running now. */
  present(): LanguageClient | undefined {
    return this.client?.isRunning() ? this.client : undefined;
  }

  /** Waits for a start that is under way. If there is no server, tells the user why. */
  async running(): Promise<LanguageClient | undefined> {
    await this.lastChange;
    if (this.client?.isRunning()) {
      return this.client;
    }
    void vscode.window.showWarningMessage(this.status.problem ?? "exprls is not running.");
    return undefined;
  }

  private async launch(): Promise<void> {
    this.status.reset();
    try {
      // Never the workspace: nothing in it may decide which program runs.
      const cwd = this.context.globalStorageUri.fsPath;
      await mkdir(cwd, { recursive: true });
      const python = await chooseInterpreter(this.context.globalState, cwd);
      if (python === undefined) {
        this.status.reset(NO_PYTHON);
        return;
      }
      this.log.info(`Starting the server with ${python}`);
      this.client = this.createClient(python, cwd);
      await this.client.start();
    } catch (error) {
      this.log.error("The server did not start.", error);
      this.status.reset(STOPPED);
    }
  }

  private createClient(python: string, cwd: string): LanguageClient {
    const launcher = this.context.asAbsolutePath("python/launch.py");
    const client = new Client(
      "exprls",
      { command: python, args: [...ISOLATED, "-X", "utf8", launcher, "serve"], options: { cwd } },
      {
        documentSelector: documentSelector(),
        initializationOptions: {
          dialectNotifications: true,
          workspaceTrusted: vscode.workspace.isTrusted,
        },
        outputChannel: this.log,
      },
    );
    client.onNotification(dialectChanged, (dialect) => {
      this.status.setDialect(dialect);
    });
    // The client starts a crashed server again by itself, a few times.
    client.onDidChangeState(({ newState }) => {
      if (this.client === client && newState !== State.Running) {
        this.status.reset(newState === State.Starting ? undefined : STOPPED);
      }
    });
    return client;
  }

  private async shutDown(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    try {
      await client?.dispose();
    } catch (error) {
      this.log.warn("The server did not stop cleanly.", error);
    }
    this.status.reset();
  }
}

// The language server: starting it, its settings, and the questions that the rest of the extension asks it.

import * as vscode from "vscode";
import { DidChangeConfigurationNotification, LanguageClient, type Middleware } from "vscode-languageclient/node";

import { type Action, type CommandLine, commandLineRequest, type Makefile, targetsRequest } from "./protocol";

export const SECTION = "make";
export const LANGUAGE = "makefile";

/** The extension's commands for those of the code lenses. The server would run make without a terminal. */
const OWN_COMMANDS = new Map([
  ["memake.run", "memake.runTarget"],
  ["memake.explain", "memake.explainTarget"],
]);

/** The user's own `allowShell` is for the workspaces that they trust. */
function settings(): object {
  const written = vscode.workspace.getConfiguration().get<object>(SECTION, {});
  return vscode.workspace.isTrusted ? written : { ...written, allowShell: false, codeLens: false };
}

export class Server {
  private client: Promise<LanguageClient>;
  private started?: string;
  private readonly log = vscode.window.createOutputChannel("Make", { log: true });

  constructor(private readonly context: vscode.ExtensionContext) {
    context.subscriptions.push(this.log);
    this.client = this.start();
  }

  private program(): string {
    const chosen = vscode.workspace.getConfiguration(SECTION).get<string>("serverPath", "");
    return chosen === "" ? this.context.asAbsolutePath("bin/make-lsp") : chosen;
  }

  /** Whether the settings name another program than the one that runs. */
  isOutdated(): boolean {
    return this.program() !== this.started;
  }

  private async start(): Promise<LanguageClient> {
    this.started = this.program();
    const client = new LanguageClient(
      SECTION,
      "make-lsp",
      // In the workspace's folder, a relative path would lead to a program of the workspace.
      { command: this.started, args: ["--stdio"], options: { cwd: this.context.extensionPath } },
      {
        documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: LANGUAGE })),
        initializationOptions: () => ({ [SECTION]: settings() }),
        middleware: this.middleware(),
        outputChannel: this.log,
      },
    );
    await client.start();
    return client;
  }

  private middleware(): Middleware {
    return {
      workspace: {
        configuration: (params) => params.items.map(settings),
        didChangeConfiguration: () => this.sendSettings(),
      },
      executeCommand: (command, args: unknown[]) => {
        const own = OWN_COMMANDS.get(command);
        return own === undefined ? undefined : vscode.commands.executeCommand(own, ...args);
      },
    };
  }

  async sendSettings(): Promise<void> {
    const client = await this.client;
    // One that is being replaced needs none, and its successor starts with them.
    if (client.isRunning()) {
      await client.sendNotification(DidChangeConfigurationNotification.type, { settings: { [SECTION]: settings() } });
    }
  }

  async stop(): Promise<void> {
    // The client library has shown why one could not start.
    const client = await this.client.catch(() => undefined);
    await client?.dispose();
  }

  async restart(): Promise<void> {
    // One that does not stop in time is killed.
    this.client = this.stop()
      .catch(() => undefined)
      .then(() => this.start());
    await this.client;
  }

  async makefiles(): Promise<Makefile[]> {
    return (await this.client).sendRequest(targetsRequest);
  }

  /** All that the extension runs comes from here, so this is where trust is required. */
  async commandLine(uri: string, action: Action): Promise<CommandLine> {
    if (!vscode.workspace.isTrusted) {
      throw new Error("make runs only in a workspace that you trust.");
    }
    return (await this.client).sendRequest(commandLineRequest, { textDocument: { uri }, action });
  }
}

// What `make --explain` says of a target, as a document that cannot be edited.

import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import * as path from "node:path";
import * as vscode from "vscode";

import type { CommandLine, Goal } from "./protocol";
import { LANGUAGE, type Server } from "./server";

export const SCHEME = "memake-explanation";

const MOST_OUTPUT = 64 << 20;

/** A place in a makefile, such as `mk/rules.mk:12`. */
const PLACE = /(?<=^|[\s(])(?<file>[^\s():'"]+):(?<line>\d+)(?=$|[\s),:])/g;

interface Explanation {
  text: string;
  /** The folder that its file names start from. */
  directory: string;
}

/** If make cannot read the makefiles, its error is the explanation. Nothing, if the user cancels. */
function outputOf(line: CommandLine, target: string, token: vscode.CancellationToken): Promise<string | undefined> {
  return new Promise((resolve, reject) => {
    const options = { cwd: line.directory, maxBuffer: MOST_OUTPUT };
    const child = execFile(line.program, [...line.arguments, target], options, (error, stdout, stderr) => {
      if (token.isCancellationRequested) {
        resolve(undefined);
      } else if (error === null || typeof error.code === "number") {
        resolve(stdout + stderr);
      } else {
        reject(new Error(error.message));
      }
    });
    child.stdin?.end();
    token.onCancellationRequested(() => child.kill());
  });
}

async function saveMakefiles(): Promise<void> {
  const edited = vscode.workspace.textDocuments.filter((it) => it.languageId === LANGUAGE && it.isDirty);
  await Promise.all(edited.filter((it) => !it.isUntitled).map(async (it) => it.save()));
}

export class Explanations implements vscode.TextDocumentContentProvider, vscode.DocumentLinkProvider {
  private readonly shown = new Map<string, Explanation>();
  private readonly changes = new vscode.EventEmitter<vscode.Uri>();
  readonly onDidChange = this.changes.event;

  constructor(private readonly server: Server) {}

  async show({ uri, target }: Goal): Promise<void> {
    const line = await this.server.commandLine(uri, "explain");
    await saveMakefiles();
    const text = await vscode.window.withProgress(
      { location: vscode.ProgressLocation.Notification, title: "make --explain", cancellable: true },
      (_, token) => outputOf(line, target, token),
    );
    if (text === undefined) {
      return;
    }
    const document = vscode.Uri.from({ scheme: SCHEME, path: `/${target} (explanation)`, query: uri });
    this.shown.set(document.toString(), { text, directory: line.directory });
    this.changes.fire(document);
    await vscode.window.showTextDocument(document, { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true });
  }

  forget(document: vscode.TextDocument): void {
    this.shown.delete(document.uri.toString());
  }

  provideTextDocumentContent(uri: vscode.Uri): string {
    return this.shown.get(uri.toString())?.text ?? "Run 'Make: Explain Target' for a new explanation.\n";
  }

  provideDocumentLinks(document: vscode.TextDocument): vscode.DocumentLink[] {
    const directory = this.shown.get(document.uri.toString())?.directory;
    if (directory === undefined) {
      return [];
    }
    return [...document.getText().matchAll(PLACE)].flatMap(({ 0: place, index, groups }) => {
      const file = path.resolve(directory, groups?.file ?? "");
      const range = new vscode.Range(document.positionAt(index), document.positionAt(index + place.length));
      const target = vscode.Uri.file(file).with({ fragment: `L${groups?.line ?? ""}` });
      return existsSync(file) ? [new vscode.DocumentLink(range, target)] : [];
    });
  }
}

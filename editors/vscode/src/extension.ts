// The entry point: connects the server, the tasks, the explanations and the view to VS Code.

import * as vscode from "vscode";

import { Explanations, SCHEME } from "./explanations";
import type { Goal } from "./protocol";
import { LANGUAGE, SECTION, Server } from "./server";
import { TASK_TYPE, Tasks } from "./tasks";
import { shortName, TargetView } from "./view";

const MAKEFILES = "**/{*[Mm]akefile*,*.mk,*.mak,*.make}";

let running: Server | undefined;

async function pickGoal(server: Server): Promise<Goal | undefined> {
  const items = (await server.makefiles()).flatMap(({ uri, targets }) =>
    targets.map(({ name, description }) => ({
      label: name,
      description: shortName(uri),
      detail: description,
      goal: { uri, target: name },
    })),
  );
  return (await vscode.window.showQuickPick(items, { placeHolder: "Choose a target", matchOnDetail: true }))?.goal;
}

/** From the command palette, the command gets no target and asks for one. */
function goalCommand(server: Server, id: string, act: (goal: Goal) => Promise<void>): vscode.Disposable {
  return vscode.commands.registerCommand(id, async (given?: Goal) => {
    const goal = given ?? (await pickGoal(server));
    if (goal !== undefined) {
      await act(goal);
    }
  });
}

function keepCurrent(view: TargetView): vscode.Disposable[] {
  const watcher = vscode.workspace.createFileSystemWatcher(MAKEFILES);
  const refreshFor = (document: vscode.TextDocument): void => {
    if (document.languageId === LANGUAGE) {
      view.refresh();
    }
  };
  return [
    watcher,
    watcher.onDidCreate(view.refresh),
    watcher.onDidChange(view.refresh),
    watcher.onDidDelete(view.refresh),
    vscode.workspace.onDidChangeWorkspaceFolders(view.refresh),
    vscode.workspace.onDidOpenTextDocument(refreshFor),
    vscode.workspace.onDidSaveTextDocument(refreshFor),
    vscode.workspace.onDidCloseTextDocument(refreshFor),
  ];
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const server = new Server(context);
  const [tasks, explanations, view] = [new Tasks(server), new Explanations(server), new TargetView(server)];
  const restart = (): Promise<void> => server.restart().then(view.refresh);
  running = server;
  context.subscriptions.push(
    goalCommand(server, "memake.runTarget", (goal) => tasks.run(goal)),
    goalCommand(server, "memake.explainTarget", (goal) => explanations.show(goal)),
    vscode.commands.registerCommand("memake.refreshTargets", view.refresh),
    vscode.commands.registerCommand("memake.restartServer", restart),
    vscode.tasks.registerTaskProvider(TASK_TYPE, tasks),
    vscode.window.registerTreeDataProvider("memake.targets", view),
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, explanations),
    vscode.languages.registerDocumentLinkProvider({ scheme: SCHEME }, explanations),
    vscode.workspace.onDidCloseTextDocument((document) => {
      explanations.forget(document);
    }),
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.sendSettings()),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (server.isOutdated()) {
        await restart();
      } else if (change.affectsConfiguration(SECTION)) {
        view.refresh();
      }
    }),
    ...keepCurrent(view),
  );
  await vscode.commands.executeCommand("setContext", "memake.isActive", true);
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}

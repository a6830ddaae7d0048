// A task for each target.

import * as path from "node:path";
import * as vscode from "vscode";

import type { CommandLine, Goal, Makefile } from "./protocol";
import type { Server } from "./server";

export const TASK_TYPE = "memake";

interface Definition extends vscode.TaskDefinition {
  target: string;
  makefile?: string;
}

type Scope = vscode.WorkspaceFolder | vscode.TaskScope;

/** VS Code replaces what looks like one of its variables in a task, and has no way to escape one. */
function isTakenLiterally(target: string): boolean {
  return !target.includes("${");
}

function newTask(definition: Definition, scope: Scope, line: CommandLine): vscode.Task {
  const { target, makefile } = definition;
  const name = makefile === undefined ? target : `${target} (${makefile})`;
  const execution = new vscode.ProcessExecution(line.program, [...line.arguments, target], { cwd: line.directory });
  return new vscode.Task(definition, scope, name, "make", execution, "$memake");
}

function folderOf(uri: string): vscode.WorkspaceFolder | undefined {
  return vscode.workspace.getWorkspaceFolder(vscode.Uri.parse(uri));
}

function define({ uri, target }: Goal, isMain: boolean): Definition {
  const makefile = isMain ? undefined : vscode.workspace.asRelativePath(vscode.Uri.parse(uri), false);
  return { type: TASK_TYPE, target, makefile };
}

export class Tasks implements vscode.TaskProvider {
  constructor(private readonly server: Server) {}

  async provideTasks(): Promise<vscode.Task[]> {
    const makefiles = vscode.workspace.isTrusted ? await this.server.makefiles() : [];
    return (await Promise.all(makefiles.map((makefile) => this.tasksOf(makefile)))).flat();
  }

  private async tasksOf({ uri, isMain, targets }: Makefile): Promise<vscode.Task[]> {
    const line = await this.server.commandLine(uri, "run");
    const scope = folderOf(uri) ?? vscode.TaskScope.Workspace;
    return targets
      .filter((target) => isTakenLiterally(target.name))
      .map((target) => {
        const task = newTask(define({ uri, target: target.name }, isMain), scope, line);
        task.detail = target.description;
        task.group = target.isDefault ? vscode.TaskGroup.Build : undefined;
        return task;
      });
  }

  /** Completes a task of `tasks.json`. */
  async resolveTask(task: vscode.Task): Promise<vscode.Task | undefined> {
    const definition = task.definition as Definition;
    const folder = task.scope;
    if (typeof folder !== "object") {
      return undefined;
    }
    const uri =
      definition.makefile === undefined
        ? (await this.server.makefiles()).find((it) => it.isMain && folderOf(it.uri) === folder)?.uri
        : vscode.Uri.file(path.resolve(folder.uri.fsPath, definition.makefile)).toString();
    return uri === undefined ? undefined : newTask(definition, folder, await this.server.commandLine(uri, "run"));
  }

  async run(goal: Goal): Promise<void> {
    if (!isTakenLiterally(goal.target)) {
      throw new Error(`VS Code cannot pass the name '${goal.target}' to a task. Run make in a terminal.`);
    }
    const line = await this.server.commandLine(goal.uri, "run");
    const scope = folderOf(goal.uri) ?? vscode.TaskScope.Workspace;
    await vscode.tasks.executeTask(newTask(define(goal, line.isMain), scope, line));
  }
}

// The view of the targets, by makefile and by `##@` section.

import * as vscode from "vscode";

import type { Goal, Makefile, Target } from "./protocol";
import type { Server } from "./server";

/** Changes come in bursts, and each new list costs the server a look at every rule. */
const SETTLING_MS = 300;

/** It is a `Goal`, so that the buttons beside it can use the commands of the code lenses. */
class TargetItem extends vscode.TreeItem implements Goal {
  readonly target: string;

  constructor(
    readonly uri: string,
    { name, description, isDefault, location }: Target,
  ) {
    super(name);
    this.target = name;
    this.contextValue = "target";
    this.description = description.replaceAll("\n", " ");
    this.tooltip = [isDefault ? `${name} (the default goal)` : name, description].join("\n").trim();
    this.iconPath = new vscode.ThemeIcon(isDefault ? "star-full" : "symbol-event");
    if (location !== null) {
      const { line, character } = location.range.start;
      const selection = new vscode.Range(line, character, line, character);
      const place = [vscode.Uri.parse(location.uri), { selection }];
      this.command = { command: "vscode.open", title: "Go to the Rule", arguments: place };
    }
  }
}

class GroupItem extends vscode.TreeItem {
  constructor(
    label: string,
    readonly children: Item[],
  ) {
    super(label, vscode.TreeItemCollapsibleState.Expanded);
  }
}

type Item = TargetItem | GroupItem;

function itemsOf({ uri, targets }: Makefile): Item[] {
  const items: Item[] = [];
  for (const target of targets) {
    const [item, last] = [new TargetItem(uri, target), items.at(-1)];
    if (target.section === null) {
      items.push(item);
    } else if (last instanceof GroupItem && last.label === target.section) {
      last.children.push(item);
    } else {
      items.push(new GroupItem(target.section, [item]));
    }
  }
  return items;
}

export function shortName(uri: string): string {
  return vscode.workspace.asRelativePath(vscode.Uri.parse(uri));
}

export class TargetView implements vscode.TreeDataProvider<Item> {
  private readonly changes = new vscode.EventEmitter<undefined>();
  readonly onDidChangeTreeData = this.changes.event;
  private timer?: NodeJS.Timeout;

  constructor(private readonly server: Server) {}

  readonly refresh = (): void => {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.changes.fire(undefined);
    }, SETTLING_MS);
  };

  getTreeItem(item: Item): Item {
    return item;
  }

  async getChildren(parent?: Item): Promise<Item[]> {
    if (parent !== undefined) {
      return parent instanceof GroupItem ? parent.children : [];
    }
    const makefiles = (await this.server.makefiles()).filter((makefile) => makefile.targets.length > 0);
    if (makefiles.length === 1) {
      return makefiles.flatMap(itemsOf);
    }
    return makefiles.map((makefile) => new GroupItem(shortName(makefile.uri), itemsOf(makefile)));
  }
}

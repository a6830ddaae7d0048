// The packed extension in a real VS Code, used with the mouse and the keyboard.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { after, before, describe } from "node:test";
import type { Locator } from "playwright-core";

import { Workbench, write } from "./workbench";

void describe("VS Code in a trusted workspace", () => {
  const code = new Workbench();
  const terminal = (text: string): Locator => code.page.locator(".xterm-rows:visible").filter({ hasText: text });

  before(async () => {
    code.configure({});
    const task = { label: "written by hand", type: "memake", target: "clean" };
    write(path.join(code.project, ".vscode/tasks.json"), JSON.stringify({ version: "2.0.0", tasks: [task] }));
    await code.start("trusted");
  });
  after(() => code.stop());

  code.test("shows a diagnostic", async () => {
    await code.page.locator(".squiggly-warning, .squiggly-info").first().waitFor();
    await code.hover("clean", "is an action");
  });

  code.test("shows a hover", () => code.hover("CFLAGS", "-Wall -O2"));

  code.test("shows a definition", async () => {
    await code.text("CFLAGS").click();
    await code.page.keyboard.press("F12");
    await code.text("How hard the compiler tries").waitFor();
    await code.command("View: Close Editor");
  });

  code.test("lists the targets with their comments", async () => {
    await code.showTargets();
    await code.target("Build the program").waitFor();
    await code.target("Upkeep").waitFor();
    await code.target("Remove what was built").waitFor();
  });

  code.test("explains a target from its lens, and builds nothing", async () => {
    await code.clickLens("Explain", 0);
    await code.text("'all' is out of date").waitFor();
    assert.ok(!code.has("greet"));
    if (process.env.SCREENSHOT !== undefined) {
      await code.page.screenshot({ path: process.env.SCREENSHOT });
    }
  });

  code.test("runs a target from its lens", async () => {
    await code.clickLens("Run", 1);
    await terminal("-Wall -O2 -o greet").waitFor();
    await terminal("press any key").waitFor();
    assert.ok(code.has("greet"));
  });

  code.test("explains a target on command", async () => {
    await code.command("Make: Explain Target");
    await code.choice("Build the program").click();
    await code.text("'all' is up to date").waitFor();
  });

  code.test("has a task for each target", async () => {
    await code.command("Tasks: Run Build Task");
    await code.choice("make: all").waitFor();
    await code.page.keyboard.press("Escape");
    await code.command("Tasks: Run Task");
    await code.pick("memake");
    await code.pick("check", "Run the tests");
    await terminal("hello from a lens").waitFor();
  });

  code.test("runs a task of tasks.json", async () => {
    await code.command("Tasks: Run Task");
    await code.pick("written by hand");
    await terminal("rm -f greet").waitFor();
  });

  code.test("notices a new target, and runs it from the view whatever its name", async () => {
    fs.appendFileSync(path.join(code.project, "mk/flags.mk"), "--x&`y`: ## An odd name\n\t@echo 'made <$@>'\n");
    await code.target("Upkeep").click();
    await code.until(code.target("An odd name").getByRole("button"), () => code.target("An odd name").hover());
    await code.target("An odd name").getByRole("button", { name: "Run Target" }).click();
    await terminal("made <--x&`y`>").waitFor();
  });

  code.test("follows the settings", async () => {
    write(path.join(code.project, ".vscode/settings.json"), JSON.stringify({ "make.variables": { LEVEL: "3" } }));
    await code.command("View: Close All Editors");
    await code.openMakefile();
    await code.hover("CFLAGS", "-Wall -O3");
  });

  code.test("restarts the server", async () => {
    await code.command("Make: Restart Language Server");
    await code.hover("CFLAGS", "-Wall -O3");
    await code.clickLens("Explain", 0);
    await code.text("-O3").waitFor();
  });
});

void describe("VS Code in an untrusted workspace", () => {
  const code = new Workbench();
  const planted = path.join(code.project, "planted");

  before(async () => {
    code.configure({ "make.allowShell": true });
    write(planted, `#!/bin/sh\ntouch '${code.project}/ran-program'\n`, 0o755);
    const settings = { "make.allowShell": true, "make.serverPath": planted, "make.program": planted };
    write(path.join(code.project, ".vscode/settings.json"), JSON.stringify(settings));
    const command = "SUM := $(shell touch ran-shell; expr 6000 + 1)\nCFLAGS += $(SUM)\n";
    fs.appendFileSync(path.join(code.project, "mk/flags.mk"), command);
    const args = { uri: `file://${code.project}/Makefile`, target: "all" };
    const keys = ["memake.run", "memake.explain"].map((command, at) => ({ key: `f${String(6 + at)}`, command, args }));
    write(path.join(code.home, "data/User/keybindings.json"), JSON.stringify(keys));
    await code.start("untrusted");
  });
  after(() => code.stop());

  code.test("analyses the makefile and lists its targets", async () => {
    await code.page.locator(".statusbar").getByText("Restricted Mode").waitFor();
    await code.hover("CFLAGS", "-Wall");
    await code.showTargets();
    await code.target("Build the program").waitFor();
  });

  code.test("offers no way to run make, and has run nothing", async () => {
    await code.target("Build the program").hover();
    assert.equal(await code.target("Build the program").getByRole("button").count(), 0);
    assert.equal(await code.page.locator(".codelens-decoration").count(), 0);
    await code.searchCommands("Make: ");
    await code.choice("Make: Refresh Targets").waitFor();
    assert.equal(await code.choice(/Make: (Run|Explain) Target/).count(), 0);
    await code.page.keyboard.press("Escape");
    assert.ok(!code.has("ran-shell") && !code.has("ran-program"));
  });

  code.test("refuses a key that is bound to the command of a lens", async () => {
    for (const key of ["F6", "F7"]) {
      await code.page.keyboard.press(key);
      await code.page.locator(".notification-toast").getByText("only in a workspace that you trust").waitFor();
      await code.command("Notifications: Clear All Notifications");
    }
    assert.ok(!code.has("ran-shell") && !code.has("ran-program"));
  });

  code.test("runs commands and shows lenses once it is trusted", async () => {
    await code.command("Workspaces: Manage Workspace Trust");
    await code.page.getByRole("button", { name: /^Trust/ }).first().click();
    await code.page.locator(".workspace-trust-header.workspace-trust-trusted").waitFor();
    await code.command("View: Close All Editors");
    await code.openMakefile();
    await code.hover("CFLAGS", "6001");
    await code.page.locator(".codelens-decoration").first().waitFor();
    assert.ok(code.has("ran-shell") && !code.has("ran-program"));
  });
});

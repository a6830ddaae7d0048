// A real VS Code for the tests: code-server on the loopback interface, shown in Chromium.

import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import { createInterface } from "node:readline";
import { it } from "node:test";
import { type Browser, chromium, type Locator, type Page } from "playwright-core";

const PATIENCE_MS = 45_000;
const TRY_MS = 3_000;

const QUIET = {
  "chat.disableAIFeatures": true,
  "editor.minimap.enabled": false,
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "files.autoSave": "off",
  "git.enabled": false,
  "security.workspace.trust.startupPrompt": "never",
  "telemetry.telemetryLevel": "off",
  "terminal.integrated.gpuAcceleration": "off",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
};

/** `cargo xtask editors` sets these variables. */
export function given(name: "VSIX" | "PROJECT" | "CHROMIUM" | "CODE_SERVER"): string {
  const value = process.env[name];
  if (value === undefined) {
    throw new Error(`${name} is not set. Run these tests with 'cargo xtask editors vscode'.`);
  }
  return value;
}

export function write(file: string, text: string, mode = 0o644): void {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, text, { mode });
}

async function addressOf(server: ChildProcess): Promise<string> {
  for await (const line of server.stdout === null ? [] : createInterface(server.stdout)) {
    const address = /http:\/\/127\.0\.0\.1:\d+/.exec(line);
    if (address !== null) {
      server.stdout?.resume();
      return address[0];
    }
  }
  throw new Error("code-server has ended before it listened");
}

export class Workbench {
  readonly home = fs.mkdtempSync(path.join(os.tmpdir(), "memake-vscode-"));
  /** A copy of the sample project. */
  readonly project = path.join(this.home, "greet");
  page!: Page;
  private server?: ChildProcess;
  private browser?: Browser;

  constructor() {
    fs.cpSync(given("PROJECT"), this.project, { recursive: true });
  }

  /** The user's own settings. VS Code keeps those for the server's machine apart. */
  configure(settings: object): void {
    write(path.join(this.home, "data/User/settings.json"), JSON.stringify(QUIET));
    write(path.join(this.home, "data/Machine/settings.json"), JSON.stringify({ ...QUIET, ...settings }));
  }

  /** Opens the project's Makefile. */
  async start(trust: "trusted" | "untrusted"): Promise<void> {
    const program = given("CODE_SERVER");
    // It needs the version of Node.js that was installed beside it.
    const env = { PATH: [path.dirname(program), process.env.PATH].join(path.delimiter), HOME: this.home };
    const folders = ["--user-data-dir", `${this.home}/data`, "--extensions-dir", `${this.home}/extensions`];
    execFileSync(program, [...folders, "--install-extension", given("VSIX")], { env, stdio: "pipe" });
    const options = ["--bind-addr=127.0.0.1:0", "--auth=password", "--disable-telemetry", "--disable-update-check"];
    if (trust === "trusted") {
      options.push("--disable-workspace-trust");
    }
    // Without a password, any user of this machine could open a terminal here.
    const password = crypto.randomUUID();
    this.server = spawn(program, [...folders, ...options], {
      // It would otherwise ask a marketplace about the extension.
      env: { ...env, PASSWORD: password, EXTENSIONS_GALLERY: "{}" },
      stdio: ["ignore", "pipe", "ignore"],
      detached: true,
    });
    process.once("exit", this.killServer);
    const address = await addressOf(this.server);
    const args = ["--disable-gpu", "--disable-quic"];
    this.browser = await chromium.launch({ executablePath: given("CHROMIUM"), args });
    this.page = await this.browser.newPage({ viewport: { width: 1500, height: 700 } });
    this.page.setDefaultTimeout(PATIENCE_MS);
    await this.page.route(
      (url) => url.origin !== address,
      (route) => route.abort(),
    );
    await this.page.request.post(`${address}/login`, { form: { password } });
    await this.page.goto(`${address}/?folder=${encodeURIComponent(this.project)}`);
    await this.openMakefile();
  }

  /** It leads a process group, which holds the extension host and the language server too. */
  private readonly killServer = (): void => {
    if (this.server?.pid !== undefined && this.server.exitCode === null) {
      process.kill(-this.server.pid, "SIGKILL");
    }
    this.server = undefined;
  };

  async stop(): Promise<void> {
    await this.browser?.close();
    this.killServer();
    fs.rmSync(this.home, { recursive: true, force: true, maxRetries: 5 });
  }

  /** Adds a test. If it fails, it leaves a picture of the window. */
  test(name: string, body: () => Promise<void>): void {
    void it(name, async (context) => {
      try {
        await body();
      } catch (error) {
        const picture = path.resolve("out", `${name.replaceAll(/\W+/g, "-")}.png`);
        await this.page.screenshot({ path: picture });
        context.diagnostic(`see ${picture}`);
        throw error;
      }
    });
  }

  has(file: string): boolean {
    return fs.existsSync(path.join(this.project, file));
  }

  async openMakefile(): Promise<void> {
    const files = this.page.getByRole("tree", { name: "Files Explorer" });
    await this.until(this.text("CFLAGS"), () => files.getByRole("treeitem", { name: "Makefile", exact: true }).click());
  }

  /** A word in an editor. */
  text(word: string): Locator {
    return this.page.locator(".editor-instance .view-line").getByText(word).first();
  }

  /** A row of the view of targets. */
  target(text: string): Locator {
    return this.page.getByRole("tree", { name: "Make Targets" }).getByRole("treeitem").filter({ hasText: text });
  }

  async showTargets(): Promise<void> {
    await this.page.getByRole("button", { name: "Make Targets Section" }).click();
  }

  /** A row of the list that drops down from the top of the window. */
  choice(text: string | RegExp): Locator {
    return this.page.locator(".quick-input-list .monaco-list-row").filter({ hasText: text }).first();
  }

  async searchCommands(text: string): Promise<void> {
    await this.page.keyboard.press("F1");
    await this.page.locator(".quick-input-box input").fill(`>${text}`);
  }

  /** Rows move while the list fills, so it is narrowed first. */
  async pick(typed: string, row: string = typed): Promise<void> {
    await this.choice(/./).waitFor();
    await this.page.locator(".quick-input-box input").fill(typed);
    await this.choice(row).click();
  }

  async command(title: string): Promise<void> {
    await this.searchCommands(title);
    await this.choice(title).click();
  }

  /** Until the server has answered, VS Code shows the lenses that it remembers, which are no links. */
  async clickLens(title: string, place: number): Promise<void> {
    await this.page.locator(".codelens-decoration a").getByText(title, { exact: true }).nth(place).click();
  }

  /** What is done before the server is ready has no effect, so it is done again. */
  async until(shown: Locator, act: () => Promise<void>): Promise<void> {
    for (const start = Date.now(); ; ) {
      await act();
      try {
        await shown.first().waitFor({ timeout: TRY_MS });
        return;
      } catch (error) {
        if (Date.now() - start > PATIENCE_MS) {
          throw error;
        }
      }
    }
  }

  /** Waits until the hover of a word has this text. */
  async hover(word: string, text: string): Promise<void> {
    await this.until(this.page.locator(".monaco-hover:visible").filter({ hasText: text }), async () => {
      await this.page.mouse.move(0, 0);
      await this.page.keyboard.press("Escape");
      await this.text(word).hover({ position: { x: 12, y: 8 } });
    });
  }
}

import { mkdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { SETUP } from "./project.js";

export const STATUS_ITEM = '[id="clindex.clindex.status"]';

const OFFLINE = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--no-proxy-server",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

/** A window of VS Code, and what a user does in it. Each action waits until the window is ready for the next. */
export class Workbench {
  static async launch() {
    const { chromium } = createRequire(import.meta.url)(SETUP.playwright);
    const args = [...OFFLINE, "--disable-lcd-text"];
    const browser = await chromium.launch({ executablePath: "/usr/bin/chromium-headless-shell", args });
    const page = await browser.newPage({ viewport: { width: 1100, height: 620 }, locale: "en-US" });
    page.setDefaultTimeout(60_000);
    return new Workbench(browser, page);
  }

  private constructor(
    readonly browser,
    readonly page,
  ) {}

  async visit(url: string) {
    await this.page.goto(url);
    await this.shows(".explorer-folders-view .monaco-list-row");
  }

  /** The first visible match. */
  find(selector: string, hasText?: string | RegExp) {
    return this.page.locator(selector, { hasText }).filter({ visible: true }).first();
  }

  shows(selector: string, hasText?: string | RegExp) {
    return this.find(selector, hasText).waitFor();
  }

  async texts(selector: string): Promise<string[]> {
    const all = await this.page.locator(selector).filter({ visible: true }).allInnerTexts();
    return all.map((text: string) => text.replace(/\s+/g, " ").trim());
  }

  get statusItem() {
    return this.find(STATUS_ITEM);
  }

  async status() {
    return (await this.texts(STATUS_ITEM))[0];
  }

  /** From now on, notes all that the status item shows, since some of it passes too quickly to be polled for. */
  async recordStatus(): Promise<() => Promise<string>> {
    const seen = await this.page.evaluateHandle((selector: string) => {
      const all: string[] = [];
      const note = () => all.push(document.querySelector(selector)?.innerHTML ?? "");
      new MutationObserver(note).observe(document.querySelector(".statusbar"), {
        subtree: true,
        childList: true,
        attributes: true,
      });
      return all;
    }, STATUS_ITEM);
    return async () => (await seen.jsonValue()).join("\n");
  }

  /** The lines of the focused editor that are in view, or those with a part that matches `part`. */
  lines(part?: string): Promise<string[]> {
    return this.page.locator(".monaco-editor.focused .view-lines > .view-line").evaluateAll(
      (lines: HTMLElement[], part?: string) =>
        lines
          .filter((line) => !part || line.querySelector(part))
          .sort((a, b) => a.offsetTop - b.offsetTop)
          .map((line) => line.textContent.replaceAll("\u00a0", " ")),
      part,
    );
  }

  async press(...keys: string[]) {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  /** Clicks an entry of the list that is open. */
  async choose(label: string | RegExp) {
    await this.find(".quick-input-list .monaco-list-row", label).click();
    await this.restMouse();
  }

  /** Where it raises no hover. */
  restMouse() {
    return this.page.mouse.move(150, 450);
  }

  async run(command: string) {
    await this.quickOpen(`>${command}`, command);
  }

  async open(name: string, line = 1, column = 1) {
    await this.quickOpen(`${name}:${line}:${column}`, name.split("/").at(-1));
    await this.isAt(name, line, column);
  }

  /** A tab turns active before its editor takes keys, so both the focus and the cursor are awaited. */
  async isAt(name: string, line?: number, column?: number) {
    await this.shows(`.monaco-editor.focused[data-uri$="/${name}"]`);
    if (line) await this.shows('[id="status.editor.selection"]', `Ln ${line}, Col ${column}`);
  }

  async revert() {
    await this.run("File: Revert File");
    await this.page.locator(".tab.dirty").waitFor({ state: "detached" });
  }

  notification(text: string | RegExp) {
    return this.find(".notifications-toasts .notification-list-item", text);
  }

  async screenshot(name: string, folder = SETUP.screenshots) {
    if (!folder) return;
    mkdirSync(folder, { recursive: true });
    // Widgets fade in, and colours arrive after the text.
    await this.page.waitForTimeout(1000);
    await this.page.screenshot({ path: join(folder, `${name}.png`) });
  }

  /** The first character says what for: `>` for commands, `#` for symbols. */
  async search(text: string) {
    await this.press("F1");
    await this.find(".quick-input-box input").fill(text);
  }

  private async quickOpen(text: string, label: string) {
    await this.search(text);
    await this.choose(label);
  }
}

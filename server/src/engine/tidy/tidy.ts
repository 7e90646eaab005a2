import { basename } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { Diagnostic } from "../../base/diagnostic.js";
import { displayPath, isFile, stampOf } from "../../base/files/files.js";
import { isInside } from "../../base/files/paths.js";
import { digest } from "../../base/hash.js";
import { messageOf } from "../../base/problem.js";
import { isAssembly } from "../../build/flags/language.js";
import { withoutArguments } from "../../build/flags/rejected.js";
import { movedDiagnostics } from "../open-files/late-diagnostics.js";
import { findTidy, TIDY_FILE, tidyFilesFor, type TidyEngine } from "./setup.js";

export interface TidyHost {
  engine(): Promise<TidyEngine>;
  /** The file's findings have changed. */
  changed(path: string): void;
  failed(message: string): void;
}

interface Result {
  /** A digest of what decides the findings. Headers count as the file's last parse read them. */
  key: string;
  text: string;
  findings: Diagnostic[];
  moved?: { text: string; findings: Diagnostic[] };
}

/** Runs clang-tidy on one open file at a time, after the file's own parse. Nothing waits for it. */
export class Tidy {
  /** Every open file, with its last result. */
  private readonly results = new Map<string, Result | undefined>();
  private readonly due = new Set<string>();
  private running: { path: string; abort: AbortController } | undefined;

  constructor(private readonly host: TidyHost) {}

  open(path: string): void {
    this.results.set(path, undefined);
    this.recheck([path]);
  }

  /** These files were saved, or may have been. Without any, the settings or the build may have changed. */
  recheck(paths?: string[]): void {
    const isAll = !paths || paths.some((path) => basename(path) === TIDY_FILE);
    for (const path of isAll ? this.results.keys() : paths) if (this.results.has(path)) this.due.add(path);
    if (!this.running) void this.work();
  }

  close(path: string): void {
    this.results.delete(path);
    this.due.delete(path);
    if (this.running?.path === path) this.running.abort.abort();
  }

  stop(): void {
    for (const path of this.results.keys()) this.close(path);
  }

  /** They stay with their lines until the next run, or until those are edited. */
  findingsIn(path: string, text: string): Diagnostic[] {
    const result = this.results.get(path);
    if (!result || result.findings.length === 0) return [];
    if (result.moved?.text !== text)
      result.moved = { text, findings: movedDiagnostics(result.findings, result.text, text) };
    return result.moved.findings;
  }

  private async work(): Promise<void> {
    // The set is also visited for what is added meanwhile.
    for (const path of this.due) {
      this.due.delete(path);
      const { signal } = (this.running = { path, abort: new AbortController() }).abort;
      // A project that cannot work has said so.
      const engine = await this.host.engine().catch(() => undefined);
      const result = engine && (await this.check(engine, path, signal));
      if (signal.aborted) continue;
      const before = this.results.get(path);
      this.results.set(path, result);
      const shown = before?.moved ?? before;
      if (result !== before && !isDeepStrictEqual(shown?.findings ?? [], result?.findings ?? []))
        this.host.changed(path);
    }
    this.running = undefined;
  }

  private async check(engine: TidyEngine, path: string, signal: AbortSignal): Promise<Result | undefined> {
    const { root, settings, documents } = engine.options;
    const isChecked = settings.clangTidy && isInside(root, path) && isFile(path);
    const configFiles = isChecked ? tidyFilesFor(path) : [];
    const fromClangd = engine.build.configOf(path).tidy;
    const hasChecks =
      configFiles.length > 0 || (isChecked && fromClangd.checks.some((glob) => !glob.startsWith("-")));
    const program = hasChecks && !engine.isStandalone ? findTidy(engine) : undefined;
    const ast = engine.live.find(path)?.ast;
    if (!program || !ast) return undefined;
    await ast.update(false);
    const { recipe, dropped = [], headers } = ast.last ?? {};
    // A fragment makes sense only inside its includer.
    if (recipe?.command.file !== path || isAssembly(recipe.command.language)) return undefined;
    const refused = dropped.map((flag) => flag.split(" "));
    const command = { ...recipe.command, arguments: withoutArguments(recipe.command.arguments, refused) };
    const text = documents.textOf(path) ?? "";
    const key = digest(
      JSON.stringify([text, command, headers, configFiles, configFiles.map(stampOf), fromClangd]),
    );
    if (key === this.results.get(path)?.key) return this.results.get(path);
    const trust = { root, trustWorkspace: settings.trustWorkspace };
    const request = {
      program,
      command,
      text,
      configFiles,
      fromClangd,
      trust,
      timeoutSeconds: settings.parseTimeoutSeconds,
      signal,
    };
    try {
      return { key, text, findings: await (await import("./run.js")).runTidy(request) };
    } catch (error) {
      if (!signal.aborted)
        this.host.failed(`clang-tidy has not checked ${displayPath(root, path)}: ${messageOf(error)}.`);
      return { key, text, findings: [] };
    }
  }
}

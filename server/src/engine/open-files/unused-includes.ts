import { isDeepStrictEqual } from "node:util";
import { UNUSED_INCLUDE, type Diagnostic, type TextEdit } from "../../base/diagnostic.js";
import { splitLines } from "../../base/position.js";
import type { FileJob } from "../../frontend/jobs/protocol.js";
import { WorkerLost } from "../workers/loss.js";
import type { Worker } from "../workers/worker.js";
import type { FileAst } from "./file-ast.js";

/** The check follows a parse after this long without a key. */
const QUIET_MS = 2000;
/** First answers may be waiting for the indexer, which gets the processor for this long. */
const MAX_YIELD_MS = 20_000;
const IDLE_MS = 200;
const INCLUDE =
  /^[ \t]*#[ \t]*i(?:nclude|mport)[ \t]*("[^"]+"|<[^>]+>)(?=[ \t]*(?:\/\/.*|\/\*.*\*\/[ \t]*)?$)/;

export interface UnusedIncludesHost {
  /** A background worker, which all files share. */
  worker: Worker;
  isWanted(): boolean;
  isIndexing(): boolean;
  job(): FileJob;
  isEdited(): boolean;
  changed(): void;
}

/**
 * Finds the includes that an open source does not need. Its AST names the suspects, which is quick. Only if there are
 * any, a background worker compiles the source without them.
 */
export class UnusedIncludes {
  private unused: string[] = [];
  /** The text that was checked, without the unused lines. The fixes hold while that stays the same. */
  private rest = "";
  /** The compiler is asked again when these change, and when the file is saved. */
  private asked: { suspects: string[]; preamble: string | undefined; savedHash?: string } | undefined;
  private timer: NodeJS.Timeout | undefined;
  private running: Promise<void> = Promise.resolve();
  private checked: FileAst["last"];
  private isConfirming = false;

  constructor(
    private readonly ast: FileAst,
    private readonly host: UnusedIncludesHost,
  ) {}

  schedule(waitedMs = 0): void {
    clearTimeout(this.timer);
    const goOn = (): void =>
      this.host.isIndexing() && waitedMs < MAX_YIELD_MS
        ? this.schedule(waitedMs + QUIET_MS)
        : void this.check();
    this.timer = setTimeout(goOn, QUIET_MS).unref();
  }

  /** The text is about to change, or the file to close. */
  cancel(): void {
    clearTimeout(this.timer);
    if (this.isConfirming) void this.host.worker.stop();
  }

  /** Resolves when the hints are those of the last parse, as far as it allows any. */
  check(): Promise<void> {
    clearTimeout(this.timer);
    return (this.running = this.running
      .then(() => this.checkNow())
      .catch((error) => {
        // Another file's edit may have ended the worker.
        if (error instanceof WorkerLost && error.wasKilled && this.ast.isCurrent && !this.ast.isClosed)
          this.schedule();
      }));
  }

  hintsIn(text: string): Diagnostic[] {
    if (this.unused.length === 0 || !this.host.isWanted()) return [];
    const lines = linesOf(text, this.unused);
    const removal = (line: number): TextEdit => ({
      range: { start: { line, character: 0 }, end: { line: line + 1, character: 0 } },
      text: "",
    });
    const isChecked = this.restOf(text) === this.rest;
    return lines.map(({ line, written, end }) => ({
      range: { start: { line, character: 0 }, end: { line, character: end } },
      severity: "info",
      message: `Nothing from ${written} is used`,
      option: UNUSED_INCLUDE,
      notes: [],
      fixes: isChecked
        ? [{ title: `Remove #include ${written}`, edits: [removal(line)], isCertain: true }]
        : [],
    }));
  }

  private async checkNow(): Promise<void> {
    const { ast, host } = this;
    const { last } = ast;
    const hasErrors = last?.diagnostics.some(({ severity, option }) => severity === "error" && !option);
    if (
      !last ||
      hasErrors ||
      !ast.isCurrent ||
      ast.isClosed ||
      (last === this.checked && !this.isNewlySaved(last.contentHash))
    )
      return;
    if (!host.isWanted()) return;
    const { command, text, unsaved, contentHash, host: includer } = host.job();
    if (includer || !/^c(?:\+\+)?$/.test(command.language)) return;
    const suspects = await ast.ask(false, (worker) => worker.run("seeminglyUnused", command.file));
    if (!suspects || ast.last?.contentHash !== contentHash || !ast.isCurrent) return;

    const { asked } = this;
    const [preamble, savedHash] = [
      last.recipe.preamble?.file,
      host.isEdited() ? asked?.savedHash : contentHash,
    ];
    let unused = this.unused.filter((written) => suspects.includes(written));
    if (suspects.length > 0 && !isDeepStrictEqual(asked, { suspects, preamble, savedHash })) {
      const warnings = last.diagnostics.map(({ message }) => message);
      this.isConfirming = true;
      try {
        unused = await host.worker.run("confirmUnused", { command, text, unsaved, suspects, warnings });
      } finally {
        this.isConfirming = false;
        // It holds the memory of a whole unit.
        setTimeout(() => void (host.worker.isBusy || host.worker.stop()), IDLE_MS).unref();
      }
    }
    const isChanged = !isDeepStrictEqual(unused, this.unused);
    [this.asked, this.unused, this.checked] = [{ suspects, preamble, savedHash }, unused, last];
    this.rest = this.restOf(text);
    if (isChanged && ast.isCurrent && !ast.isClosed) host.changed();
  }

  private isNewlySaved(hash: string): boolean {
    return !this.host.isEdited() && this.asked?.savedHash !== hash;
  }

  private restOf(text: string): string {
    return this.unused.length === 0
      ? ""
      : splitLines(text)
          .filter((line) => !this.unused.includes(INCLUDE.exec(line)?.[1] ?? ""))
          .join("\n");
  }
}

function linesOf(text: string, includes: string[]): { line: number; written: string; end: number }[] {
  return splitLines(text).flatMap((content, line) => {
    const [whole = "", written = ""] = INCLUDE.exec(content) ?? [];
    return includes.includes(written) ? { line, written, end: whole.length } : [];
  });
}

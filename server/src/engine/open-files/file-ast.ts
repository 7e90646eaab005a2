import type { Diagnostic } from "../../base/diagnostic.js";
import { stampOf } from "../../base/files/files.js";
import type { AstJob, AstResult } from "../../frontend/jobs/protocol.js";
import { WorkerLost } from "../workers/loss.js";
import type { Worker } from "../workers/worker.js";

/** While keys come at least this often, the user counts as typing. */
const TYPING_GAP_MS = 1000;
/** A reparse is put off for as long as the last one took, within these bounds. */
const DEBOUNCE_MS = { least: 30, most: 500 };
/** While keys keep coming, the parser rests for a multiple of its last reparse, or until a gap of this length. */
const REST = { factor: 12, gapMs: 220 };
/** How long after a change in a file that it includes a file is parsed unasked. */
const HEADER_DELAY_MS = 700;
const STUCK_AFTER_MS = { first: 20_000, least: 4000 };
const STUCK_CHECK_MS = 250;

/** What the unit in the worker lacks. */
type State =
  /** Nothing: it is of the present text, or that text cannot be parsed. */
  | "current"
  /** The file's own text has changed, so a reparse may do. */
  | "edited"
  /** A header or the command has changed, or there is no unit. */
  | "invalid";

/** The outcome of a parse. */
export interface Parsed extends NonNullable<AstResult["built"]> {
  contentHash: string;
  diagnostics: Diagnostic[];
}

export interface AstHost {
  /** Throws a `UserError` if it is known that the file cannot be parsed. */
  jobFor(isInvalid: boolean): Promise<AstJob>;
  /** A free worker, for a file whose own is stuck on another. */
  spareWorker(): Worker | undefined;
  parsed(result: AstResult): void;
  failed(error: unknown): void;
}

/** Decides when an open file is parsed. Its translation unit is in `worker`. */
export class FileAst {
  /** Of the last parse, which may be of an earlier text. Undefined if that failed. */
  last: Parsed | undefined;
  isClosed = false;
  private state: State = "invalid";
  private parsing: Promise<void> | undefined;
  private debounce: { timer: NodeJS.Timeout; over: Promise<void>; end: () => void } | undefined;
  private lastEdit = 0;
  private reparseMs = 0;
  private parsedAt = 0;
  private stuckAfterMs = STUCK_AFTER_MS.first;
  private isRebuilding = false;

  constructor(
    public worker: Worker,
    private readonly host: AstHost,
  ) {}

  get isCurrent(): boolean {
    return this.state === "current" && !this.parsing;
  }

  /** Completion needs only the preamble, so an edit of the file's code does not keep it waiting. */
  get canComplete(): boolean {
    const preamble = this.last?.recipe.preamble;
    if (preamble && stampOf(preamble.file) !== preamble.stamp) this.state = "invalid";
    return this.last !== undefined && this.state !== "invalid" && !this.isRebuilding;
  }

  get isParsing(): boolean {
    return this.parsing !== undefined;
  }

  /** A parse that is taking far longer than the last should hold up no answer about other files. */
  get isStuck(): boolean {
    return this.isParsing && this.worker.busyMs > this.stuckAfterMs;
  }

  /** An edit after a quiet spell, such as a paste, is parsed at once. */
  edited(): void {
    const gap = Date.now() - this.lastEdit;
    this.lastEdit = Date.now();
    if (this.state === "current") this.state = "edited";
    const rest =
      gap < REST.gapMs
        ? Math.min(this.parsedAt + REST.factor * this.reparseMs - this.lastEdit, REST.gapMs)
        : 0;
    this.schedule(
      gap < TYPING_GAP_MS ? Math.min(Math.max(DEBOUNCE_MS.least, this.reparseMs, rest), DEBOUNCE_MS.most) : 0,
    );
  }

  /** A change on disk changes no open text, but it may change the hash that stands for one. */
  expectHash(hash: string): void {
    if (this.state !== "current" || !this.last || this.last.contentHash === hash) return;
    this.state = "edited";
    this.schedule(0);
  }

  invalidate(delayMs = HEADER_DELAY_MS): void {
    this.state = "invalid";
    this.schedule(delayMs);
  }

  /** Resolves after a parse of the text as it is now. Unless `isUrgent`, that waits for a pause in typing. */
  async update(isUrgent = true): Promise<void> {
    if (!isUrgent && this.state === "edited") await this.debounce?.over;
    if (this.parsing) {
      const watch = setInterval(() => this.abandonIfStuck(), STUCK_CHECK_MS);
      await this.parsing.finally(() => clearInterval(watch));
    }
    if (!isUrgent && this.state === "edited" && this.debounce) return this.update(false);
    // Whoever comes first after that starts the one parse that serves all who waited.
    if (this.state !== "current" && !this.parsing && !this.isClosed) {
      this.avoidStuckWorker();
      this.isRebuilding = this.state === "invalid";
      this.parsing = this.parse().finally(() => ([this.parsing, this.isRebuilding] = [undefined, false]));
    }
    await this.parsing;
  }

  /** Asks the unit. Undefined if the file cannot be parsed, or its text changes first. */
  async ask<Result>(
    isUrgent: boolean,
    job: (worker: Worker) => Promise<Result | undefined>,
  ): Promise<Result | undefined> {
    for (let attempt = 0; attempt < 2; attempt++) {
      await this.update(isUrgent);
      if (!this.isCurrent || !this.last) return undefined;
      const result = await job(this.worker);
      if (result !== undefined) return result;
      // The unit was evicted, or went with its worker.
      this.state = "invalid";
    }
    return undefined;
  }

  close(): void {
    this.isClosed = true;
    this.endDebounce();
  }

  private schedule(delayMs: number): void {
    clearTimeout(this.debounce?.timer);
    let end = (): void => {};
    const waiting = this.debounce ?? { over: new Promise<void>((resolve) => (end = resolve)), end };
    const parse = (): void => {
      this.endDebounce();
      void this.update(false);
    };
    this.debounce = { ...waiting, timer: setTimeout(parse, delayMs) };
  }

  private endDebounce(): void {
    clearTimeout(this.debounce?.timer);
    this.debounce?.end();
    this.debounce = undefined;
  }

  private async parse(mayRetry = true): Promise<void> {
    const isInvalid = this.state === "invalid" || !this.last;
    this.state = "current";
    this.endDebounce();
    try {
      const job = await this.host.jobFor(isInvalid);
      const start = Date.now();
      const result = await this.worker.run("parseAst", job);
      if (result.built) this.stuckAfterMs = Math.max(STUCK_AFTER_MS.least, 4 * (Date.now() - start));
      else this.reparseMs = Date.now() - start;
      this.parsedAt = Date.now();
      this.last = {
        ...(result.built ?? this.last!),
        contentHash: job.contentHash,
        diagnostics: result.diagnostics,
      };
      if (!this.isClosed) this.host.parsed(result);
    } catch (error) {
      this.last = undefined;
      if (this.isClosed) return;
      if (error instanceof WorkerLost && error.wasKilled && mayRetry) return this.parse(false);
      this.host.failed(error);
    }
  }

  /** The text that hangs the parser may have been mended since. The limit grows, in case it was only slow. */
  private abandonIfStuck(): void {
    if (this.state === "current" || !this.isStuck) return;
    this.stuckAfterMs *= 3;
    void this.worker.stop();
  }

  private avoidStuckWorker(): void {
    const spare = this.worker.busyMs > STUCK_AFTER_MS.least ? this.host.spareWorker() : undefined;
    if (!spare) return;
    this.worker = spare;
    this.state = "invalid";
  }
}

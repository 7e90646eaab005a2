import type { Problem } from "../../base/problem.js";
import { MessageType, ShowMessageNotification, type Connection } from "./protocol.js";

const TYPES = { error: MessageType.Error, warning: MessageType.Warning, info: MessageType.Info } as const;
/** A broken build can have a problem for every file. */
const MAX_WARNINGS = 5;
const SAME_EVENT_MS = 500;
const QUIET_MS = 30_000;

/** Logs every problem, and shows the first few serious ones as messages. */
export class Messages {
  private readonly shown = new Set<string>();
  private recent: number[] = [];

  constructor(private readonly connection: Connection) {}

  report({ severity, message }: Problem): void {
    // Several folders can have the same problem at once.
    if (this.shown.has(message)) return;
    this.shown.add(message);
    setTimeout(() => this.shown.delete(message), SAME_EVENT_MS).unref();
    if (severity === "info") return this.connection.console.info(message);
    this.recent = this.recent.filter((time) => Date.now() - time < QUIET_MS);
    if (severity === "error" || this.recent.push(Date.now()) <= MAX_WARNINGS)
      return this.show(severity, message);
    this.connection.console.warn(message);
    if (this.recent.length === MAX_WARNINGS + 1)
      this.show("warning", "There are more problems. The log and `clindex doctor` list them.");
  }

  /** Warnings with the same `topic` are rate-limited. */
  incomplete(reason: string, topic?: string): void {
    if (topic !== undefined) {
      if (this.shown.has(topic)) return;
      this.shown.add(topic);
      setTimeout(() => this.shown.delete(topic), QUIET_MS).unref();
    }
    this.show("warning", `This answer may be incomplete: ${reason}.`);
  }

  show(severity: Problem["severity"], message: string): void {
    this.connection
      .sendNotification(ShowMessageNotification.type, { type: TYPES[severity], message })
      .catch(() => {});
  }
}

import { randomUUID } from "node:crypto";
import {
  WorkDoneProgress,
  WorkDoneProgressCreateRequest,
  type Connection,
  type WorkDoneProgressBegin,
  type WorkDoneProgressEnd,
  type WorkDoneProgressReport,
} from "vscode-languageserver";
import type { Progress } from "../../engine/indexing/indexer.js";

const REPORT_EVERY_MS = 100;

/** Shows one project's indexing as `$/progress`, from begin to end, as often as it starts anew. */
export class IndexingProgress {
  private token: Promise<string | undefined> | undefined;
  private lastReport = 0;

  constructor(private readonly connection: Connection) {}

  update(progress: Progress | undefined): void {
    if (!progress) {
      if (this.token) this.send({ kind: "end" });
      this.token = undefined;
      return;
    }
    const { done, total } = progress;
    const state = {
      percentage: total > 0 ? Math.floor((100 * done) / total) : 0,
      message: total > 0 ? `${done}/${total}` : undefined,
    };
    if (!this.token) {
      const token = `clindex/${randomUUID()}`;
      this.token = this.connection.sendRequest(WorkDoneProgressCreateRequest.type, { token }).then(
        () => token,
        () => undefined,
      );
      this.send({ kind: "begin", title: "Indexing", ...state });
    } else if (Date.now() - this.lastReport >= REPORT_EVERY_MS) {
      this.lastReport = Date.now();
      this.send({ kind: "report", ...state });
    }
  }

  private send(value: WorkDoneProgressBegin | WorkDoneProgressReport | WorkDoneProgressEnd): void {
    this.token
      ?.then((token) =>
        token === undefined ? undefined : this.connection.sendProgress(WorkDoneProgress.type, token, value),
      )
      .catch(() => {});
  }
}

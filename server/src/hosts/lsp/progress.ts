import { randomUUID } from "node:crypto";
import type { Progress } from "../../engine/api.js";
import * as lsp from "./protocol.js";
import { INDEXING_TOKEN } from "./status-protocol.js";

const REPORT_EVERY_MS = 100;
const WAITING = "Waiting for the index";

type Report = lsp.WorkDoneProgressBegin | lsp.WorkDoneProgressReport | lsp.WorkDoneProgressEnd;

/** Creates a progress token of the server's own, and returns the way to report under it. */
function createProgress(connection: lsp.Connection, prefix: string): (report: Report) => void {
  const token = prefix + randomUUID();
  const created = connection.sendRequest(lsp.WorkDoneProgressCreateRequest.type, { token });
  return (report) =>
    void created
      .then(() => connection.sendProgress(lsp.WorkDoneProgress.type, token, report))
      .catch(() => {});
}

/** Shows that requests wait: under the client's token, or since most send none, under one of ours for all of them. */
export class WaitingProgress {
  private send: ((report: Report) => void) | undefined;
  private waiting = 0;

  constructor(
    private readonly connection: lsp.Connection,
    private readonly canCreateTokens: boolean,
  ) {}

  /** Returns a function that ends the progress. */
  begin(reporter: lsp.WorkDoneProgressReporter): () => void {
    // The library hides the token, and passes a reporter that does nothing if there is none.
    if ("_token" in reporter) {
      reporter.begin(WAITING);
      return () => reporter.done();
    }
    if (this.waiting++ === 0 && this.canCreateTokens) {
      this.send = createProgress(this.connection, "clindex/waiting/");
      this.send({ kind: "begin", title: WAITING });
    }
    return () => void (--this.waiting === 0 && this.send?.({ kind: "end" }));
  }
}

/** Reports one project's indexing as `$/progress`, with a begin and an end for each run. */
export class IndexingProgress {
  private send: ((report: Report) => void) | undefined;
  private lastReport = 0;

  constructor(private readonly connection: lsp.Connection) {}

  update(progress: Progress | undefined): void {
    if (!progress) {
      this.send?.({ kind: "end" });
      this.send = undefined;
      return;
    }
    const { done, total } = progress;
    const state = {
      percentage: total > 0 ? Math.floor((100 * done) / total) : 0,
      message: total > 0 ? `${done}/${total}` : undefined,
    };
    if (!this.send) {
      this.send = createProgress(this.connection, INDEXING_TOKEN);
      this.send({ kind: "begin", title: "Indexing", ...state });
    } else if (Date.now() - this.lastReport >= REPORT_EVERY_MS) {
      this.lastReport = Date.now();
      this.send({ kind: "report", ...state });
    }
  }
}

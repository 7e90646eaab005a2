import * as lsp from "./protocol.js";

export type LifecycleState = "new" | "running" | "shutDown";

/** A refused request is turned into one of these, whose parameter is the error to answer with. */
export const REFUSE = "$/clindex/refuse";

/** Refuses requests and drops notifications before `initialize` and after `shutdown`, as the specification says. */
export function lifecycleGuard(stateOf: () => LifecycleState): lsp.MessageStrategy {
  return {
    handleMessage(message, next) {
      const state = stateOf();
      if (lsp.Message.isNotification(message) && state !== "running" && message.method !== "exit") return;
      const params = lsp.Message.isRequest(message) && refusalOf(message.method, state);
      return next(params ? ({ ...message, method: REFUSE, params } as lsp.RequestMessage) : message);
    },
  };
}

function refusalOf(method: string, state: LifecycleState): { code: number; message: string } | undefined {
  const { ServerNotInitialized, InvalidRequest } = lsp.ErrorCodes;
  if (state === "shutDown") return { code: InvalidRequest, message: "The server has been shut down." };
  if ((method === "initialize") === (state === "new")) return undefined;
  return state === "new"
    ? { code: ServerNotInitialized, message: "The first request must be initialize." }
    : { code: InvalidRequest, message: "The server is initialized already." };
}

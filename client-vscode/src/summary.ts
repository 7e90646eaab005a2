import type { Status } from "../../server/src/hosts/lsp/status-protocol.js";
import { shortened, withoutIcons } from "./text.js";

const MAX_CONFIGURATION = 32;

export interface Situation {
  state: "starting" | "running" | "stopped";
  status: Status | undefined;
  fileName: string | undefined;
  isTrusted: boolean;
}

export interface Summary {
  /** For the status bar, with icons. */
  text: string;
  severity?: "warning" | "error";
  /** Plain sentences, the most important first. */
  details: string[];
}

export function summarize({ state, status, fileName, isTrusted }: Situation): Summary {
  if (state === "stopped")
    return { text: "$(error) clindex: stopped", severity: "error", details: ["clindex is not running."] };
  if (!status) return { text: "$(loading~spin) clindex", details: ["clindex is starting."] };
  const { error, installCommand, indexing, build, file } = status;
  if (error) {
    const text = `$(error) clindex: ${installCommand ? "no libclang" : "cannot start"}`;
    return { text, severity: "error", details: [error] };
  }
  const isLeftOut = file?.state === "notIndexed";
  const configuration = file && file.configurations > 1 ? file.configuration : undefined;
  const count = indexing && indexing.total > 0 ? `${indexing.done}/${indexing.total}` : undefined;
  const isGuessed = build?.isGuessed ?? false;
  // The label of a header's configuration begins with its includer.
  const context = file?.includer ? "in the context of " : "";
  const words = [
    indexing && (count ? `indexing ${count}` : "reading the build"),
    isGuessed && "no database",
    isLeftOut && "not indexed",
    configuration && context + withoutIcons(shortened(configuration, MAX_CONFIGURATION)),
  ].filter(Boolean);
  const icon = indexing ? "sync~spin" : isLeftOut || isGuessed ? "warning" : isTrusted ? "check" : "shield";
  const details = [
    isGuessed && "There is no compilation database, so flags are guessed and some errors may be false.",
    build?.recipe && `To make one with ${build.recipe}`,
    file?.state === "indexed" && `${fileName} is indexed.`,
    file?.state === "waiting" && `${fileName} is waiting for the index.`,
    isLeftOut && `${fileName} is not indexed, because ${file.reason}.`,
    file &&
      (file.includer ? `It is read in the context of ${file.includer}.` : `Its command is ${file.origin}.`),
    configuration && `Its configuration is ${configuration}, one of ${file!.configurations}.`,
    count && `Files indexed so far: ${count}.`,
    build?.description,
    !isTrusted && "In Restricted Mode, no compiler or libclang inside the workspace is used.",
  ].filter((sentence) => typeof sentence === "string");
  return {
    text: `$(${icon}) clindex${words.length > 0 ? `: ${words.join(", ")}` : ""}`,
    severity: isLeftOut ? "warning" : undefined,
    details,
  };
}

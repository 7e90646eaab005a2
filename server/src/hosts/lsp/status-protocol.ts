// The LSP extensions between the server and the VS Code extension. Import only types here.
import type { Range } from "../../base/position.js";
import type { FileStatus, SetUpAdvice } from "../../engine/api.js";

/** A request with `StatusParams`, answered with a `Status`. */
export const STATUS = "clindex/status";
/** A notification that an answer to `STATUS` may be out of date. It goes to clients that have asked. */
export const STATUS_CHANGED = "clindex/statusChanged";

/** The start of the progress tokens of indexing, which the extension shows in its status item instead. */
export const INDEXING_TOKEN = "clindex/indexing/";

export const COMMAND = {
  listConfigurations: "clindex.listConfigurations",
  pickConfiguration: "clindex.pickConfiguration",
  rebuildIndex: "clindex.rebuildIndex",
  doctor: "clindex.doctor",
  addNote: "clindex.addNote",
  listNotes: "clindex.listNotes",
  removeNote: "clindex.removeNote",
  configure: "clindex.configure",
} as const;

export interface StatusParams {
  textDocument?: { uri: string };
}

export interface Status {
  /** Units over all folders, while some are left. */
  indexing?: { done: number; total: number };
  /** Why the project cannot work at all. */
  error?: string;
  /** The shell command that installs libclang, if the machine has none. */
  installCommand?: string;
  build?: { description: string; databases: string[] } & SetUpAdvice;
  file?: FileStatus;
}

export interface Configuration {
  label: string;
  active: boolean;
}

export interface ListedNote {
  id: string;
  symbol: string;
  author: string;
  date: string;
  tags: string[];
  text: string;
  /** The URI of the folder whose notes it is among. */
  project: string;
  /** Where the symbol is. Without a range it is gone, and this is where it was. */
  uri: string;
  range?: Range;
}

export interface NoteList {
  notes: ListedNote[];
  /** Damaged lines and merge conflicts. */
  problems: string[];
}

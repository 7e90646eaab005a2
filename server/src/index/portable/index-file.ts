import { messageOf } from "../../base/problem.js";
import { Store } from "../store.js";
import type { Description } from "./description.js";
import { damaged } from "./file.js";
import { descriptionIn } from "./tables.js";

/** An index file, read through an unsealed copy. */
export interface IndexFile {
  /** The path of the original, for messages. */
  file: string;
  store: Store;
  description: Description;
}

export function openCopy(file: string, copy: string, root: string): IndexFile {
  let store: Store | undefined;
  try {
    store = new Store(root, copy);
    return { file, store, description: descriptionIn(store) };
  } catch (error) {
    store?.database.close();
    throw damaged(file, messageOf(error));
  }
}

import { join } from "node:path";
import { Store } from "../../../server/src/index/store.js";
import { unseal } from "../../../server/src/index/portable/file.js";
import { factsIn } from "../../support/facts.js";

let copies = 0;

/** The facts in an index file, as they are in a checkout at `root`. `folder` takes a copy. */
export async function factsInFile(file: string, root: string, folder: string) {
  const copy = join(folder, `unsealed-${copies++}.sqlite`);
  await unseal(file, copy);
  const store = new Store(root, copy);
  try {
    return factsIn(store);
  } finally {
    store.database.close();
  }
}

import { resolve } from "node:path";
import envPaths from "env-paths";

export function cacheHome(): string {
  return resolve(process.env.CLINDEX_CACHE_DIR || envPaths("clindex", { suffix: "" }).cache);
}

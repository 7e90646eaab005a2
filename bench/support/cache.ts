import { createHash } from "node:crypto";
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";

export function readCache<T>(path: string): T | undefined {
  return existsSync(path) ? JSON.parse(gunzipSync(readFileSync(path)).toString()) : undefined;
}

export function writeCache(path: string, value: unknown) {
  const unfinished = `${path}.${process.pid}`;
  writeFileSync(unfinished, gzipSync(JSON.stringify(value)));
  renameSync(unfinished, path);
}

export function hashOf(value: unknown) {
  return createHash("sha1").update(JSON.stringify(value)).digest("hex");
}

export function hashOfFiles(paths: string[]) {
  return hashOf(paths.map((path) => [path, existsSync(path) && hashOf(readFileSync(path, "latin1"))]));
}

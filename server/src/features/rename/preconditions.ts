import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { utf16Encoding } from "../../base/encoding.js";
import { displayPath, isFile } from "../../base/files/files.js";
import type { Snapshot } from "../../index/snapshot.js";
import { Refusal } from "./refusal.js";
import type { RenamePlan } from "./rename.js";
import { spells } from "./unbuilt.js";

/** Throws a `Refusal` if a unit that could not be parsed may use the name. */
export function checkFailedUnits(snapshot: Snapshot, { oldName, homes, isShared }: RenamePlan): void {
  const { project } = snapshot;
  for (const { key, path, failure } of project.unitStatuses()) {
    if (!failure) continue;
    const mayUse = isShared
      ? project.variantsOfUnit(key).some(({ path: input }) => {
          const isUnread = input === path || !snapshot.holds(input);
          const text = isUnread && isFile(input) ? snapshot.textOf(input) : "";
          return text === undefined || spells(text, oldName);
        })
      : homes.some((home) => home.path === path);
    if (mayUse)
      throw new Refusal(
        `The index is incomplete: ${displayPath(project.root, path)} may use "${oldName}", and is left out because ${failure}.`,
      );
  }
}

/** Compilers read identifiers as UTF-8, so a non-ASCII one cannot be saved in a legacy encoding. */
export function checkEncodings(root: string, { edits }: RenamePlan, newName: string): void {
  if (Buffer.byteLength(newName) === newName.length) return;
  for (const path of new Set(edits.map((edit) => edit.path))) {
    const bytes = isFile(path) ? readFileSync(path) : undefined;
    if (bytes && !isUtf8(bytes) && !utf16Encoding(bytes))
      throw new Refusal(
        `"${newName}" needs Unicode, and ${displayPath(root, path)} is saved in another encoding.`,
      );
  }
}

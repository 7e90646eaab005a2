import { forEachInTurns } from "../../base/bulk.js";
import type { Build } from "../../build/build.js";
import { Inputs } from "../../build/inputs.js";
import { scanWorkspace } from "../../build/scan.js";
import { readSource } from "../../base/files/disk.js";
import { pathDistance } from "../../base/files/paths.js";
import { sortedBy } from "../../base/collections.js";
import type { Settings } from "../../build/settings/settings.js";
import { TokenKind, Tokens } from "../../syntax/lexer.js";

/** In characters. A kernel's tree holds many times this, nearly all for other machines. */
const MAX_SEARCHED = 100_000_000;

export interface UnbuiltSearch {
  root: string;
  settings: Settings;
  build: Build;
  name: string;
  /** Files near this one are read first. */
  home: string;
  isIndexed: (path: string) => boolean;
}

/** The files of the workspace that spell a name but that no command compiles, such as another platform's. */
export async function unbuiltFilesNaming(
  search: UnbuiltSearch,
): Promise<{ paths: string[]; isCut: boolean }> {
  const { root, settings, build, name, home, isIndexed } = search;
  const isExcluded = (): boolean => false;
  const context = { root, settings, inputs: new Inputs(), problems: [], skipped: new Map(), isExcluded };
  const scan = await scanWorkspace(context, []);
  const files = new Set([...build.skipped.keys(), ...scan.sources, ...scan.headers]);
  const paths: string[] = [];
  let searched = 0;
  await forEachInTurns(
    sortedBy(
      [...files].filter((path) => !isIndexed(path)),
      (path) => [pathDistance(home, path), path],
    ),
    (path) => {
      const text = searched < MAX_SEARCHED ? (readSource(path) ?? "") : "";
      searched += text.length;
      if (spells(text, name)) paths.push(path);
    },
  );
  return { paths, isCut: scan.isCut || searched >= MAX_SEARCHED };
}

/** Outside comments and strings. */
export function spells(text: string, name: string): boolean {
  if (!text.includes(name)) return false;
  const tokens = new Tokens(text);
  for (let token = 0; token < tokens.count; token++)
    if (tokens.kind(token) === TokenKind.Identifier && tokens.spelling(token) === name) return true;
  return false;
}

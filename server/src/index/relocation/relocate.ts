import { basename, isAbsolute } from "node:path";
import { groupBy } from "../../base/collections.js";
import type { FileFacts, Input } from "../../base/facts.js";
import { realPath } from "../../base/files/paths.js";
import { digest } from "../../base/hash.js";
import { isAssembly, languageOf } from "../../build/flags/language.js";
import { SourceText } from "../../syntax/source-text.js";
import { TokenMap, UnmappedError } from "../../syntax/token-map.js";
import { packFacts, type PackedFacts } from "../packing.js";
import type { FactsRow, Store } from "../store.js";
import { keepText, keptText, textOnDisk } from "../texts.js";
import { replaceText } from "../writer.js";
import { escaped, MovedIds } from "./ids.js";
import { LayoutUses } from "./layout-uses.js";
import { withNewIds, withNewText } from "./moved-facts.js";

/**
 * Brings the index up to date with a file of which only comments and white space have changed, without a parse. If more
 * has changed, or may have, it does nothing and returns false.
 * `mayShiftLines` is asked before a token goes to another line.
 */
export function relocate(store: Store, file: Input, mayShiftLines: () => boolean): boolean {
  // In assembly, line ends are syntax.
  if (isAssembly(languageOf(file.path))) return false;
  let hasMoved = false;
  for (const contentHash of store.hashesOf(file.path)) {
    const old = { path: file.path, contentHash };
    const before = contentHash === file.contentHash ? undefined : keptText(store, old);
    const after = before && textOnDisk(file);
    const map =
      after && TokenMap.between(SourceText.of(contentHash, before), SourceText.of(file.contentHash, after));
    if (!map || (map.firstShifted !== undefined && !mayShiftLines())) continue;
    try {
      store.database.write(() => {
        if (!moveFacts(store, old, file, map)) return;
        keepText(store, file, after);
        hasMoved = true;
      });
    } catch (error) {
      if (!(error instanceof UnmappedError)) throw error;
    }
  }
  return hasMoved;
}

function moveFacts(store: Store, old: Input, file: Input, map: TokenMap): boolean {
  const isOld = ({ path, contentHash }: Input): boolean =>
    path === old.path && contentHash === old.contentHash;
  const inFile = distinctFacts(store, store.rowsOfFile(old.path).filter(isOld));
  const own = inFile.flatMap(({ rows, facts }) => (rows.some(({ variant }) => isOld(variant)) ? facts : []));
  // Another process may have been first.
  if (own.length === 0 || own.some(({ declarationsOnly }) => declarationsOnly)) return false;
  if (new LayoutUses(store, map, own).mayChangeFacts) return false;

  const added = distinctFacts(
    store,
    store.rowsOfVariants(old).filter((row) => !isOld(row)),
  );
  const ids = new MovedIds(
    store.key(old.path),
    map,
    inFile.map(({ facts }) => facts),
    added.map(({ facts }) => facts),
  );
  // `auto` can give a variable in another file a type that the file never names.
  const typed = own.flatMap(({ declarations }) =>
    declarations.flatMap(({ id, local, typeEntity }) => (!local && ids.changed.has(typeEntity!) ? id : [])),
  );
  const users = store
    .rowsOfReaders(old, [...ids.changed.keys(), ...typed])
    .filter((row) => !isOld(row) && !isOld(row.variant));

  const movePlaces = placeMover(old.path, map);
  const rewritten = new Map<number, PackedFacts>();
  for (const { rows, facts, key } of [...inFile, ...added, ...distinctFacts(store, users)]) {
    const placed = isOld(facts) ? withNewText(facts, map, file.contentHash) : facts;
    const packed = packFacts(store.root, withNewIds(placed, ids, movePlaces));
    if (keyOf(facts, packed) !== key) for (const { id } of rows) rewritten.set(id, packed);
  }
  const prefix = new RegExp(`(?<=^${escaped(store.key(old.path))}:)\\d+(?=: )`);
  replaceText(store, old, file.contentHash, rewritten, (error) =>
    movePlaces(error).replace(prefix, (line) => String(map.line(Number(line) - 1) + 1)),
  );
  return true;
}

/** Most variants of a header have the same facts, which are then moved once. */
function distinctFacts(store: Store, all: FactsRow[]): { key: string; rows: FactsRow[]; facts: FileFacts }[] {
  const groups = groupBy(all, (row) => keyOf(row, store.blobs(row.id)));
  return Array.from(groups, ([key, rows]) => ({ key, rows, facts: store.factsOf(rows[0]!) }));
}

function keyOf(
  { path, contentHash, declarationsOnly }: FactsRow | FileFacts,
  { occurrences, details }: Pick<PackedFacts, "occurrences" | "details">,
): string {
  return [path, contentHash, declarationsOnly, digest(occurrences), digest(details)].join();
}

/** Clang names a type by its place, as in `(unnamed struct at /src/a.h:3:8)`. The column counts bytes. */
function placeMover(path: string, map: TokenMap): (text: string) => string {
  const { before, after } = map;
  const place = new RegExp(`( at ((?:[^()]*[/\\\\])?${escaped(basename(path))}):)(\\d+):(\\d+)\\)`, "g");
  const lineStart = ({ lines }: SourceText, line: number): number =>
    line > 0 ? lines.offset({ line, character: 0 }) : 0;
  return (text) =>
    text.replace(place, (whole, head: string, spelt: string, line: string, column: string) => {
      if (!isAbsolute(spelt)) throw new UnmappedError();
      if (realPath(spelt) !== path) return whole;
      const offset = map.offset(lineStart(before, Number(line) - 1) + Number(column) - 1);
      const moved = after.lines.lineOf(offset);
      return `${head}${moved + 1}:${offset - lineStart(after, moved) + 1})`;
    });
}

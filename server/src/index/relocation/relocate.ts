import { basename, isAbsolute } from "node:path";
import { uniqueBy } from "../../base/collections.js";
import type { FileFacts, Input } from "../../base/facts.js";
import { realPath } from "../../base/files/paths.js";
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
  const read = (rows: FactsRow[]): Map<FactsRow, FileFacts> =>
    new Map(rows.map((row) => [row, store.factsOf(row)]));
  const inFile = read(store.rowsOfFile(old.path).filter(isOld));
  const own = [...inFile].flatMap(([{ variant }, facts]) => (isOld(variant) ? facts : []));
  // Another process may have been first.
  if (own.length === 0 || own.some(({ declarationsOnly }) => declarationsOnly)) return false;
  if (new LayoutUses(store, map, own).mayChangeFacts) return false;

  const added = read(store.rowsOfVariants(old).filter((row) => !isOld(row)));
  const ids = new MovedIds(store.key(old.path), map, [...inFile.values()], [...added.values()]);
  // `auto` can give a variable in another file a type that the file never names.
  const typed = own.flatMap(({ declarations }) =>
    declarations.flatMap(({ id, local, typeEntity }) => (!local && ids.changed.has(typeEntity!) ? id : [])),
  );
  const known = new Set([...inFile.keys(), ...added.keys()].map(({ id }) => id));
  const users = store
    .rowsOfReaders(old, [...ids.changed.keys(), ...typed])
    .filter(({ id }) => !known.has(id));

  const movePlaces = placeMover(old.path, map);
  const rewritten = new Map<number, PackedFacts>();
  for (const [row, facts] of [...inFile, ...added, ...read(uniqueBy(users, ({ id }) => id))]) {
    const moved = withNewIds(isOld(row) ? withNewText(facts, map, file.contentHash) : facts, ids, movePlaces);
    const packed = packFacts(store.root, moved);
    const isSame =
      packed.occurrences.equals(store.occurrences(row.id).bytes) && store.hasDetails(row.id, packed.details);
    if (!isSame) rewritten.set(row.id, packed);
  }
  const prefix = new RegExp(`(?<=^${escaped(store.key(old.path))}:)\\d+(?=: )`);
  replaceText(store, old, file.contentHash, rewritten, (error) =>
    movePlaces(error).replace(prefix, (line) => String(map.line(Number(line) - 1) + 1)),
  );
  return true;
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

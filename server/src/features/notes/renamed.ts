import { groupBy, preferring } from "../../base/collections.js";
import { isType, qualifiedName, type Entity, type EntityId } from "../../base/entity.js";
import { nameId, Role } from "../../base/facts.js";
import { splitName } from "../../base/node-query.js";
import { literalPattern } from "../../base/patterns.js";
import { encloses, touches, type Location } from "../../base/position.js";
import type { Snapshot } from "../../index/snapshot.js";
import { placeNotes, type PlacedNote } from "./anchors.js";
import type { Note, NoteLine } from "./format.js";

export interface Renaming {
  oldName: string;
  newName: string;
  /** The places that get the new name. */
  edits: Location[];
}

/** The notes whose anchors have the old name somewhere. */
export function mentioning(lines: NoteLine[], oldName: string): NoteLine[] {
  const word = wordPattern(oldName);
  return lines.filter(({ note }) => [note.symbol, note.signature, note.local].join(" ").search(word) >= 0);
}

/** The lines that a rename changes, as they will be. `snapshot` is from before it. */
export function renamedNotes(snapshot: Snapshot, lines: NoteLine[], renaming: Renaming): NoteLine[] {
  const byFile = groupBy(renaming.edits, ({ path }) => path);
  const isEdited = ({ path, range }: Location): boolean =>
    byFile.get(path)?.some((edit) => touches(range, edit.range.start)) ?? false;
  const isRenamed = (id: EntityId): boolean => snapshot.occurrencesOf(id, Role.Declaration).some(isEdited);
  return placeNotes(snapshot, lines).flatMap((placed) => {
    const note = placed.symbols.length > 0 ? renamed(snapshot, placed, renaming, isRenamed) : placed.note;
    return JSON.stringify(note) === JSON.stringify(placed.note) ? [] : { note, line: placed.line };
  });
}

function renamed(
  snapshot: Snapshot,
  { note, symbols, place }: PlacedNote,
  { oldName, newName, edits }: Renaming,
  isRenamed: (id: EntityId) => boolean,
): Note {
  const symbol = symbols[0]!;
  const replace = (text: string): string => text.replace(wordPattern(oldName), () => newName);
  const { scope, name } = splitName(note.symbol);
  const parts = [...(scope?.split("::") ?? []), name];
  const around = new Set([symbol.id]);
  for (const id of around) around.add(snapshot.describe(id)?.parent ?? id);
  // The chain ends at an unnamed namespace. The members of `typedef struct {…} point;` are qualified by the alias.
  const isAround = ({ id, kind }: Entity): boolean =>
    around.has(id) ||
    kind === "namespace" ||
    (kind === "typedef" && around.has(snapshot.describe(id)?.typeEntity ?? 0));
  const newParts = parts.map((part, at) => {
    const prefix = parts.slice(0, at + 1).join("::");
    const named = snapshot
      .entitiesNamed(nameId(part))
      .filter((one) => qualifiedName(one) === prefix && isAround(one));
    return preferring(named, ({ id }) => around.has(id)).some(({ id }) => isRenamed(id))
      ? replace(part)
      : part;
  });
  const isTypeRenamed = edits.some(
    ({ path, range }) =>
      path === symbol.path &&
      encloses(symbol.extent, range) &&
      snapshot
        .occurrencesAt(path, range.start)
        .some(({ kind }) => isType(kind) || kind === "namespace" || kind === "template-parameter"),
  );
  return {
    ...note,
    symbol: newParts.join("::"),
    ...(isTypeRenamed && note.signature !== undefined && { signature: replace(note.signature) }),
    ...(note.local !== undefined && place && isRenamed(place.id) && { local: replace(note.local) }),
  };
}

function wordPattern(word: string): RegExp {
  return new RegExp(String.raw`(?<![\w$\x80-\uFFFF])${literalPattern(word)}(?![\w$\x80-\uFFFF])`, "g");
}

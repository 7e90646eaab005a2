import { groupBy, lowerBound } from "../../base/collections.js";
import { isRecord, type EntityId } from "../../base/entity.js";
import type { Stretch } from "../../syntax/hollow.js";
import { topLevelPieces, type Part } from "../../syntax/parts.js";
import { SymbolRole } from "../clang/indexing.js";
import type { UnitFile } from "./unit-files.js";
import type { UnitScan, Use } from "./unit-scan.js";

export interface LoosePart extends Part {
  entities: EntityId[];
}

/** Explicit specialisations and instantiations, friends and pragmas reach other code without being named there. */
const REACHES_OUT = /\b(?:template\b(?!\s*<\s*[^\s>])|friend\b|_Pragma\b|__pragma\b)/;

/** In order, the declarations of a file that only code which spells one of their names can depend on. */
export function looseParts(scan: UnitScan, file: UnitFile, bodies: Stretch[]): LoosePart[] {
  const { source } = file;
  const inactive = scan.files.inactiveSpans(file).map(([start, end]) => ({ start, end }));
  const pieces = topLevelPieces(source, bodies, inactive);
  const uses = scan.of(file).uses.filter((use) => use.file === file && !use.entity.local);
  const byPiece = groupBy(uses, ({ offset }) => pieceAt(pieces, offset));
  // What a macro's body or a template names is spelt elsewhere, so it may be needed in places that do not show it.
  const byMacros = new Map<EntityId, Set<Stretch | undefined>>();
  const byTemplates = new Set<EntityId>();
  for (const { entity, offset, roles, holder } of scan.of(file).uses) {
    if (holder.instantiated) byTemplates.add(entity.id);
    else if (!(roles & SymbolRole.Declaration) && !file.spells(offset, entity.name))
      byMacros.set(entity.id, (byMacros.get(entity.id) ?? new Set()).add(pieceAt(pieces, offset)));
  }
  return pieces.flatMap((piece) => {
    const declared = (byPiece.get(piece) ?? []).filter(
      (use) => use.roles & SymbolRole.Declaration || isFirstMention(scan, use),
    );
    // A template reaches the members of a class only if somebody names that class.
    const hasClass = declared.some(({ entity }) => isRecord(entity.kind));
    const isLoose =
      declared.every(
        (use) =>
          [...(byMacros.get(use.entity.id) ?? [])].every((user) => user === piece) &&
          (hasClass || !byTemplates.has(use.entity.id)) &&
          isFoundByName(scan, use, piece),
      ) &&
      declared.some((use) => fills(scan, use, piece)) &&
      !REACHES_OUT.test(source.bytes.slice(piece.start, headEnd(bodies, piece)));
    if (!isLoose) return [];
    return {
      ...piece,
      names: declared.map(({ entity }) => entity.name),
      entities: declared.map(({ entity }) => entity.id),
    };
  });
}

/** As `struct node *next` can be, of a type that nothing else declares. */
function isFirstMention({ files }: UnitScan, { entity, file, offset }: Use): boolean {
  const first = isRecord(entity.kind) ? files.placeOf(entity.cursor.location) : undefined;
  return first?.file === file && first.offset === offset;
}

function isFoundByName(scan: UnitScan, { entity, file }: Use, piece: Stretch): boolean {
  const { kind, name, cursor } = entity;
  // The second is a deduction guide.
  if (kind.startsWith("namespace") || name.startsWith("<")) return false;
  // Argument-dependent lookup finds a function, though no template asks for a name that a macro has pasted.
  if (scan.origin.isCpp && kind === "function") return !scan.files.spellingOf(cursor.location);
  // A specialisation is chosen by its arguments.
  if (scan.origin.isCpp && (isRecord(kind) || kind === "variable") && cursor.template) return false;
  if (!isRecord(kind) && kind !== "enum") return true;
  // A type that is declared earlier can be reached through an alias or `auto`.
  const first = scan.files.placeOf(cursor.location);
  return first?.file === file && first.offset >= piece.start;
}

/** A macro in front of it could be a pragma or open a scope, and a K&R definition goes on behind a `;`. */
function fills({ files }: UnitScan, { cursors }: Use, piece: Stretch): boolean {
  const [start, end] = cursors?.[0]?.extent.map((location) => files.placeOf(location)?.offset) ?? [];
  return start === piece.start && end !== undefined && end <= piece.end;
}

function headEnd(bodies: Stretch[], { end }: Stretch): number {
  return pieceAt(bodies, end - 1)?.start ?? end;
}

function pieceAt(ordered: Stretch[], offset: number): Stretch | undefined {
  const found = ordered[lowerBound(ordered.length, (at) => ordered[at]!.end <= offset)];
  return found && found.start <= offset ? found : undefined;
}

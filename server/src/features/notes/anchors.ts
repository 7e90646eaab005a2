import { groupBy, preferring, sortedBy, uniqueBy } from "../../base/collections.js";
import {
  isFunction,
  isRecord,
  qualifiedName,
  type Declaration,
  type EntityId,
  type EntityKind,
} from "../../base/entity.js";
import { nameId } from "../../base/facts.js";
import { isInside, portablePath } from "../../base/files/paths.js";
import { splitName } from "../../base/node-query.js";
import { literalPattern } from "../../base/patterns.js";
import { encloses } from "../../base/position.js";
import { UserError } from "../../base/problem.js";
import { Read } from "../../index/lookups.js";
import type { Snapshot } from "../../index/snapshot.js";
import { isKeyword } from "../../syntax/keywords.js";
import { splitSignature } from "../../syntax/signature.js";
import { symbolKey, symbolsOf, type CodeSymbol } from "../symbols.js";
import type { Anchor, NoteLine } from "./format.js";

/** A symbol of the anchor's name and kind. */
interface Namesake {
  symbol: CodeSymbol;
  file: string;
  /** The short ones of all its declarations, then the full ones. */
  signatures: string[];
}

export interface PlacedNote extends NoteLine {
  /** What it is on; for a local, what that is in. Empty if that is gone. */
  symbols: CodeSymbol[];
  /** Where it is shown. Undefined if the symbol or its local is gone. */
  place: CodeSymbol | undefined;
}

const MAX_DECLARATIONS = 20;
const MAX_NESTING = 100;

/** Throws a `UserError` for what has no name to be found by. */
export function anchorOf(snapshot: Snapshot, target: CodeSymbol): Anchor {
  const owner = ownerOf(snapshot, target.id);
  const symbol =
    owner === target.id
      ? target
      : preferring(symbolsOf(snapshot, owner ?? 0), ({ path }) => path === target.path)[0];
  const named = symbol && { symbol: qualifiedName(symbol), kind: symbol.kind };
  const all = named && target.name ? namesakesOf(snapshot, named) : [];
  const own = preferring(
    all.filter((one) => one.symbol.id === owner),
    (one) => one.symbol.path === symbol!.path,
  )[0];
  if (!own)
    throw new UserError("A note needs a symbol that can be found again by its name, and this has none.");
  const rivals = all.filter((one) => one !== own);
  const isShared = (signature: string, others: Namesake[]): boolean =>
    others.some(({ signatures }) => signatures.includes(signature));
  const near = rivals.filter(({ file }) => file === own.file);
  const far = rivals.filter(({ file }) => file !== own.file);
  const signature = own.signatures.find((one) => !isShared(one, near)) ?? own.signatures[0] ?? "";
  const isByFile =
    far.length > 0 && (snapshot.describe(own.symbol.id)?.internal === true || isShared(signature, far));
  const isBySignature = (isByFile ? near : rivals).some((one) => !isShared(signature, [one]));
  const exact = [
    ...(isByFile ? (["file"] as const) : []),
    ...(isBySignature ? (["signature"] as const) : []),
  ];
  return {
    file: own.file,
    ...named!,
    signature: signature || undefined,
    exact: exact.length > 0 ? exact : undefined,
    local: owner === target.id ? undefined : target.name,
  };
}

/** What an anchor names now, leaving its `local` aside. Several only if nothing can tell them apart. */
export function symbolsFor(snapshot: Snapshot, anchor: Anchor): CodeSymbol[] {
  const fits = {
    file: ({ file }: Namesake) => file === anchor.file,
    signature: ({ signatures }: Namesake) => signatures.includes(anchor.signature ?? ""),
  };
  const possible = namesakesOf(snapshot, anchor).filter((one) =>
    (anchor.exact ?? []).every((test) => fits[test]?.(one) ?? true),
  );
  const best = preferring(preferring(possible, fits.file), fits.signature);
  const isCertain = best.length === 1 || best.every((one) => fits.file(one) && fits.signature(one));
  return isCertain ? best.map(({ symbol }) => symbol) : [];
}

/** One for each id. Of its lines, the first whose symbol exists counts. */
export function placeNotes(snapshot: Snapshot, lines: NoteLine[]): PlacedNote[] {
  return [...groupBy(lines, ({ note }) => note.id).values()].map((versions) => {
    const placed = versions.map((version): PlacedNote => {
      const symbols = symbolsFor(snapshot, version.note);
      const { local } = version.note;
      const [place] =
        local === undefined ? symbols : symbols.flatMap((one) => localsOf(snapshot, one, local));
      return { ...version, symbols, place };
    });
    return preferring(placed, ({ place }) => place)[0]!;
  });
}

/** For a local, the function or class that it is in. For anything else, itself. */
export function ownerOf(snapshot: Snapshot, id: EntityId): EntityId | undefined {
  const own = snapshot.describe(id);
  let found = own;
  for (let steps = 0; found?.local && steps < MAX_NESTING; steps++)
    found = found.parent === undefined ? undefined : snapshot.describe(found.parent);
  if (found || !own) return found?.id;
  // A label has no parent, and a lambda no declaration.
  const around = snapshot
    .declarationsIn(own.path)
    .filter(({ local, kind, extent }) => !local && kind !== "namespace" && encloses(extent, own.range));
  return sortedBy(around, ({ extent: { start } }) => [start.line, start.character]).at(-1)?.id;
}

/** Those of its definition come first. */
function localsOf(snapshot: Snapshot, owner: CodeSymbol, name: string): CodeSymbol[] {
  const paths = new Set([owner, ...declarationsOf(snapshot, owner.id)].map(({ path }) => path));
  const locals = [...paths]
    .flatMap((path) => snapshot.declarationsIn(path))
    .filter((one) => one.local && one.name === name && ownerOf(snapshot, one.id) === owner.id);
  const inBody = preferring(
    locals,
    ({ path, range }) => path === owner.path && encloses(owner.extent, range),
  );
  return inBody.slice(0, 1).flatMap(({ id }) => symbolsOf(snapshot, id));
}

function namesakesOf(snapshot: Snapshot, { symbol, kind }: Pick<Anchor, "symbol" | "kind">): Namesake[] {
  const { root } = snapshot.project;
  const { name } = splitName(symbol);
  // No unit that is indexed may have the name yet.
  snapshot.lookups.words.set(name, (snapshot.lookups.words.get(name) ?? 0) | Read.Declarations);
  const symbols = snapshot
    .entitiesNamed(nameId(name))
    .filter(
      (entity) => qualifiedName(entity) === symbol && familyOf(entity.kind) === familyOf(kind as EntityKind),
    )
    .flatMap(({ id }) => symbolsOf(snapshot, id));
  return uniqueBy(symbols, symbolKey).map((one) => {
    // A header's declaration is known wherever the symbol is used, and its definition may not be.
    const all = [...declarationsOf(snapshot, one.id).filter(({ isDefinition }) => !isDefinition), one];
    return {
      symbol: one,
      file: isInside(root, one.path) ? portablePath(root, one.path) : "",
      signatures: [...all.map(shortSignature), ...(one.kind === "macro" ? [] : all.map(fullSignature))],
    };
  });
}

function declarationsOf(snapshot: Snapshot, id: EntityId): (Declaration & { path: string })[] {
  const found = [];
  for (const one of snapshot.declarationsOf(id)) if (found.push(one) === MAX_DECLARATIONS) break;
  return found;
}

/** A struct that becomes a class is still the same thing. */
function familyOf(kind: EntityKind): string {
  return isRecord(kind) ? "record" : kind;
}

type Signed = Pick<Declaration, "name" | "kind" | "signature">;

/** As `(const char *, int) const`. Empty for what is no function. */
function shortSignature({ name, kind, signature }: Signed): string {
  const split = isFunction(kind) ? splitSignature(signature, name) : undefined;
  if (!split) return "";
  const qualifiers = /^\)(?: (?:const|volatile|&&?)(?!\w))*/.exec(split.tail)![0];
  return `(${split.parameters.map(withoutName).join(", ")}${qualifiers}`;
}

/** For templates that differ only in their constraints or arguments. */
function fullSignature({ name, kind, signature }: Signed): string {
  const split = isFunction(kind) ? splitSignature(signature, name) : undefined;
  const code = split ? split.head + split.parameters.map(withoutName).join(", ") + split.tail : signature;
  return code.replace(new RegExp(String.raw`(?<!\w)${literalPattern(name)}(?!\w)`), "@").replace(/\s+/g, " ");
}

function withoutName(parameter: string): string {
  const code = parameter.replace(/ = .*/s, "").replace(/(\([*&^]+) ?[\p{L}\p{N}_$]+\)/u, "$1)");
  const [, type = "", name = "", bounds = ""] = /^(.*?)([\p{L}_$][\p{L}\p{N}_$]*)(\[.*)?$/su.exec(code) ?? [];
  const isType =
    /^(?:(?:const|volatile|struct|union|enum|class|typename) )*$|::$/.test(type) || isKeyword(name, true);
  return isType ? code : type.trimEnd() + bounds;
}

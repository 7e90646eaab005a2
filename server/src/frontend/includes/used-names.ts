import { isKeyword } from "../../syntax/keywords.js";
import type { UnitScan } from "../ast/unit-scan.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";

/** Something that the main file uses and another declares. */
export interface UsedName {
  /** Its own, or that of the outermost class around it. */
  name: string;
  home: string;
}

/**
 * What the main file takes from other files. `words` are the names in it that the compiler has not reported: those in
 * inactive branches, macro bodies and templates, and the functions that it knows by itself.
 */
export function usedNames(scan: UnitScan): { used: UsedName[]; words: Set<string> } {
  const { files } = scan;
  const { main } = files;
  const { source } = main;
  const { uses, macros } = scan.of(main);
  const used: UsedName[] = [];
  for (const { kind, local, cursor } of new Set(uses.map(({ entity }) => entity))) {
    if (local || kind === "namespace") continue;
    const name = outermost(cursor).spelling;
    // A type's definition beats `struct node;`, but a function's declaration is what its callers and its body need.
    const isType = cursor.kind <= CursorKind.Enum || cursor.kind === CursorKind.ClassTemplate;
    const homes = [cursor, cursor.definition].flatMap((one) => files.placeOf(one?.location ?? 0)?.file ?? []);
    for (const file of isType ? homes.filter((home) => home !== main).slice(-1) : homes)
      if (file !== main) used.push({ name, home: file.path });
  }
  for (const { name, place } of macros.values())
    if (place && place.file !== main) used.push({ name, home: place.file.path });

  const resolved = new Set([
    ...uses.flatMap(({ file, offset }) => (file === main ? offset : [])),
    ...macros.keys(),
  ]);
  const locals = new Set(
    uses.flatMap(({ entity }) => (entity.local || entity.kind === "namespace" ? entity.name : [])),
  );
  const words = new Set<string>();
  for (let token = 0; token < source.tokens.count; token++) {
    if (!source.isIdentifier(token) || resolved.has(source.tokens.start(token))) continue;
    const word = source.word(token);
    const isDirective = source.wordBefore(token) === "#" || word === "defined";
    const isLocal = word.length < 3 || locals.has(word);
    const isCalled = source.wordAfter(token) === "(";
    if (!isDirective && !isKeyword(word, scan.origin.isCpp) && (isCalled || !isLocal)) words.add(word);
  }
  words.delete("std");
  return { used, words };
}

function outermost(declaration: Cursor): Cursor {
  const { parent } = declaration;
  const isScope = [CursorKind.Namespace, CursorKind.LinkageSpec, CursorKind.UnexposedDecl].some(
    (kind) => kind === parent?.kind,
  );
  return parent && !isScope ? outermost(parent) : declaration;
}

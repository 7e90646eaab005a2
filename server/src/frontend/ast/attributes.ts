import { isFunction } from "../../base/entity.js";
import { nameId, Role } from "../../base/facts.js";
import type { Cursor } from "../clang/cursor.js";
import { SymbolRole } from "../clang/indexing.js";
import { nameAt, type FactsBuilder, type Name } from "./facts-builder.js";
import type { Use } from "./unit-scan.js";

/** How far from a declaration's name its attributes are looked for, in tokens. */
const REACH = 64;

/**
 * Records the functions that `cleanup`, `alias` and the like name, and returns `Role.Weak` for a weak
 * definition. libclang exposes neither, but prints them, with any macros expanded.
 */
export function readAttributes(
  builder: FactsBuilder,
  { entity, roles, holder }: Use,
  cursor: Cursor,
  name: Name,
): number {
  const canHaveThem = entity.kind === "variable" || isFunction(entity.kind);
  if (!canHaveThem || name.file.isSystem || !cursor.hasAttributes) return 0;
  const print = (declaration: Cursor): string => declaration.print({ initializers: false, attributes: true });
  const code = print(cursor);
  for (const [, attribute, target] of code.matchAll(
    /(?:\(\(|gnu::)(cleanup|alias|weakref|ifunc)\("?(\w+)"?\)/g,
  )) {
    const use = {
      entity: nameId(target!),
      roles: attribute === "cleanup" ? Role.Call : Role.Address,
      container: holder.function?.id,
    };
    const token = findNear(name, target!);
    if (token === undefined) builder.add(name, { ...use, roles: use.roles | Role.Implicit });
    else {
      const { source } = name.file;
      const start = source.tokens.start(token) + source.word(token).indexOf(target!);
      builder.add(nameAt(name.file, token), use, source.lines.range(start, start + target!.length));
    }
  }
  if (!(roles & SymbolRole.Definition) || entity.internal) return 0;
  if (name.file.weakNames.has(entity.name)) return Role.Weak;
  const inherited = entity.cursor.address === cursor.address ? "" : print(entity.cursor);
  return /(?:\(\(|gnu::)(?:weak|selectany)[)\]]/.test(code + inherited) ? Role.Weak : 0;
}

/** A token of the same statement that spells `target`, bare or in quotes. */
function findNear({ file: { source }, first }: Name, target: string): number | undefined {
  for (const step of [1, -1]) {
    for (let token = first + step; Math.abs(token - first) < REACH; token += step) {
      const word = source.word(token);
      if (word === target || word === `"${target}"`) return token;
      if (/^[;{}]$/.test(word)) break;
    }
  }
  return undefined;
}

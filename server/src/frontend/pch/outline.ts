import { LRUCache } from "lru-cache";
import { uniqueBy } from "../../base/collections.js";
import { isRecord, type EntityId } from "../../base/entity.js";
import type { Variant } from "../../base/facts.js";
import { TokenKind } from "../../syntax/lexer.js";
import type { AstEntity } from "../ast/entities.js";
import type { UnitFile } from "../ast/unit-files.js";
import type { UnitScan } from "../ast/unit-scan.js";
import { SymbolRole } from "../clang/indexing.js";

/** Stands for whatever changes the meaning of all later code without being a macro. */
export const AMBIENT = "#ambient";

/** Ends a word that stands where no macro with parameters could be expanded. */
export const UNCALLED = " ";

export type Named = [name: string, offset: number];
/** Macros with the same `effect` can stand in for each other inside an expansion. An `#undef` has none. */
export type Define = [name: string, offset: number, effect: string | undefined];
export type Declared = [id: EntityId, offset: number, name: string, scope: string, isQualified: boolean];

/** What decides whether a file means the same when the files around it come in another order. Active code only. */
export interface Outline {
  path: string;
  isSystem: boolean;
  includes: { path: string; offset: number; isInBraces: boolean }[];
  /** Every `#define` and `#undef`. */
  defines: Define[];
  /** The identifiers in each macro's body. */
  bodies: [name: string, words: string[]][];
  /** Each identifier, where it first stands after an include; in a system header, just once and with those of macro bodies. */
  words: Named[];
  declares: Declared[];
  /** The first use of each entity. The name is given for functions, which can be overloaded. */
  uses: Declared[];
  /** In a system header: a macro that a condition asks about, with the macros for users that its branches define. */
  switches: [condition: string, offset: number, macros: string[]][];
}

export function outlineOf(scan: UnitScan, file: UnitFile): Outline {
  const outline = outlineOfText(scan, file);
  const { uses, macros } = scan.of(file);
  const counted = uses.find(
    (use) =>
      !file.isSystem &&
      use.file === file &&
      use.roles & SymbolRole.Declaration &&
      scan.counter.givesValueTo(use, macros),
  );
  if (counted) outline.words.push(["__COUNTER__", counted.offset]);
  const all = uses.filter((use) => use.file === file && !use.entity.local && !use.holder.instantiated);
  // In C a tag needs no declaration.
  const own = all.filter(({ entity }) => scan.origin.isCpp || !isRecord(entity.kind));
  const brief = (declarations: boolean): Declared[] =>
    own
      .filter(({ roles }) => ((roles & SymbolRole.Declaration) !== 0) === declarations)
      .map(({ entity, offset }): Declared => [
        entity.id,
        offset,
        ...overloadable(entity),
        file.textAt(Math.max(0, offset - 2), 2) === "::",
      ])
      .sort((a, b) => a[1] - b[1]);
  return {
    ...outline,
    declares: uniqueBy(brief(true), ([id]) => id),
    uses: uniqueBy(brief(false), ([id, , , , isQualified]) => (isQualified ? -id : id)),
  };
}

const recent = new LRUCache<string, Outline>({
  maxSize: 400_000,
  sizeCalculation: ({ words, defines, declares, uses }) =>
    1 + words.length + defines.length + declares.length + uses.length,
});

/** Units of one group read the same further headers again and again. */
export function recentOutline(scan: UnitScan, file: UnitFile, { fingerprint }: Variant): Outline {
  let outline = recent.get(fingerprint);
  if (!outline) recent.set(fingerprint, (outline = outlineOf(scan, file)));
  return outline;
}

/** Most attributes change nothing that the index holds. */
function effectOf(definition: string): string {
  const isInert =
    /^\w+ __attribute__ ?\(\(\w+\)\)$/.test(definition) &&
    !/packed|aligned|weak|overloadable|_union/.test(definition);
  return isInert ? "attribute" : definition;
}

function overloadable({ kind, name, usr }: AstEntity): [name: string, scope: string] {
  return kind === "function" ? [name, /(?:@a?N@?\w*)*(?=@FT?@)/.exec(usr)?.[0] ?? ""] : ["", ""];
}

function outlineOfText(scan: UnitScan, file: UnitFile): Omit<Outline, "declares" | "uses"> {
  const { source, path, isSystem } = file;
  const { tokens } = source;
  const outline: Omit<Outline, "declares" | "uses"> = {
    path,
    isSystem,
    includes: [],
    defines: [],
    bodies: [],
    words: [],
    switches: [],
  };
  const targets = scan
    .of(file)
    .includes.flatMap(({ offset, target }) => (target ? { offset, path: target.path } : []));
  const inactive = scan.files.inactiveSpans(file).toReversed();
  const seen = new Set<string>();
  const note = (word: string, offset: number): void => {
    if (!seen.has(word)) outline.words.push([word, offset]);
    seen.add(word);
  };
  const conditions: { words: string[]; offset: number; macros: string[] }[] = [];
  let depth = 0;
  for (let token = 0; token < tokens.count; token++) {
    const kind = tokens.kind(token);
    const offset = tokens.start(token);
    while (inactive.length > 0 && inactive.at(-1)![1] <= offset) inactive.pop();
    const isActive = !(inactive.length > 0 && inactive.at(-1)![0] < offset);
    if (kind === TokenKind.DirectiveStart) {
      const end = source.directiveEnd(token);
      const first = token;
      const words: string[] = [];
      for (let at = token + 1; at < end; at++) if (source.isIdentifier(at)) words.push(tokens.spelling(at));
      const [directive = "", name = "", ...rest] = words;
      token = end;
      if (isSystem && directive.startsWith("if"))
        conditions.push({ words: isActive ? words.slice(1) : [], offset, macros: [] });
      if (isSystem && directive === "define" && !name.startsWith("_"))
        for (const { macros } of conditions) macros.push(name);
      const closed = directive === "endif" ? conditions.pop() : undefined;
      for (const word of closed?.macros.length ? closed.words : [])
        if (!source.definesOf(word).length) outline.switches.push([word, closed!.offset, closed!.macros]);
      // A skipped branch is left by a condition, which is read.
      if (!isActive && !directive.startsWith("elif")) continue;
      if (directive === "undef") outline.defines.push([name, offset, undefined]);
      if (directive === "define")
        outline.defines.push([name, offset, isSystem ? "" : effectOf(source.code(first + 2, end - 1))]);
      if (directive === "define" && !isSystem) outline.bodies.push([name, rest]);
      else for (const word of words.slice(1)) note(word, offset);
      if (directive === "pragma" && /^(?:pack|push_macro|pop_macro)$/.test(name) && !isSystem) {
        const isReset = /^pack ?\( ?(?:pop ?)?\)$/.test(source.code(first + 2, end - 1));
        outline.defines.push([AMBIENT, offset, isReset ? undefined : `${offset} ${path}`]);
      }
      if (!directive.startsWith("include") && directive !== "import") continue;
      outline.includes.push(
        ...targets
          .filter((target) => target.offset === offset)
          .map((target) => ({ ...target, isInBraces: depth > 0 })),
      );
      if (!isSystem) seen.clear();
    } else if (isActive && kind === TokenKind.Identifier) {
      const word = tokens.spelling(token);
      const after = source.wordAfter(token);
      const isArgument = /^[),]$/.test(after) && /^[(,]$/.test(source.wordBefore(token));
      note(isSystem || after === "(" || isArgument ? word : word + UNCALLED, offset);
      if (isSystem) continue;
      note(AMBIENT, offset);
      if (depth === 0 && word === "using" && source.wordAfter(token) === "namespace")
        outline.defines.push([AMBIENT, offset, `${offset} ${path}`]);
    } else if (isActive && kind === TokenKind.Punctuation) {
      const mark = source.bytes[offset];
      depth += mark === "{" ? 1 : mark === "}" ? -1 : 0;
    }
  }
  return outline;
}

import { memoize } from "../../base/collections.js";
import { isRecord, type EntityId } from "../../base/entity.js";
import { PairMap } from "../../base/pair-map.js";
import { TokenKind } from "../../syntax/lexer.js";
import type { SourceText } from "../../syntax/source-text.js";
import type { AstEntity } from "../ast/entities.js";
import type { Span, UnitFile } from "../ast/unit-files.js";
import type { UnitScan, Use } from "../ast/unit-scan.js";
import { SymbolRole } from "../clang/indexing.js";

export const Op = { Code: 0, Define: 1, Undef: 2, Include: 3, Once: 4, If: 5, Elif: 6, Endif: 7 } as const;

/** How a name is looked up as a macro. It is the low two bits of a number in `Step.names`, above which is the slot. */
export const Lookup = { Expanded: 0, Uncalled: 1, Tested: 2 } as const;

/** `#pragma pack` counts as a macro of this name, which all code reads. */
export const PACKING = "#pragma pack";
export const COUNTER = "__COUNTER__";

/** A directive, or the code between two. Names and entities are given by their `Slots`. */
export interface Step {
  op: number;
  offset: number;
  /** The macro of a `Define` or `Undef`. For a branch, the index of the step that ends it. */
  value: number;
  /** A definition after its name, a condition, or the path that an `Include` led to. */
  text: string;
  /** What is looked up as a macro. See `Lookup`. */
  names?: number[];
  /** Of a branch: the compiler took it. */
  isTaken?: boolean;
  /** Of an `Include`: the name as written, and the braces around it. */
  header?: string;
  braces?: string;
  /** Of `Code`: the entities that it declares, and each that it needs a declaration of, followed by its name. */
  declares?: number[];
  needs?: number[];
  /** Those of the needed entities that are only candidates of dependent calls. */
  candidates?: number[];
  /** Those that are classes which it only names. `friend class X` means the same whether or not `X` is declared. */
  classes?: number[];
  /** Of `Code` in C++: the free functions that it declares and calls. */
  overloads?: Overload[];
  calls?: Overload[];
}

export type Overload = [entity: number, name: number, scope: string];

/** What a file does to the macros and declarations of a unit, and what it needs of them. */
export interface Script {
  path: string;
  /** A system header, or a wrapper of one. Only its directives and declarations are listed. */
  isLibrary: boolean;
  /** The compiler entered it more than once, so `isTaken` holds for some time but not for each. */
  isRepeated: boolean;
  /** The macro of its include guard, or -1. */
  guard: number;
  steps: Step[];
}

/** Numbers names and entities, so that the state of a unit is a few arrays. */
export class Slots {
  private readonly byName = new Map<string, number>();
  private readonly byId = new PairMap<number>();

  constructor(
    readonly names: string[] = [],
    readonly ids: EntityId[] = [],
  ) {
    names.forEach((name, slot) => this.byName.set(name, slot));
    ids.forEach((id, slot) => this.byId.set(id, id / 2 ** 32, slot));
  }

  ofName(name: string): number {
    let slot = this.byName.get(name);
    if (slot === undefined) this.byName.set(name, (slot = this.names.push(name) - 1));
    return slot;
  }

  ofEntity(id: EntityId): number {
    let slot = this.byId.get(id, id / 2 ** 32);
    if (slot === undefined) this.byId.set(id, id / 2 ** 32, (slot = this.ids.push(id) - 1));
    return slot;
  }
}

/** gnulib and others put a header of their own in front of a system header, which it then includes. */
export function isWrapper(text: string): boolean {
  return /^[ \t]*#[ \t]*include_next\b/m.test(text) && /^[ \t]*#[ \t]*pragma +\w+ +system_header/m.test(text);
}

export function scriptOf(scan: UnitScan, file: UnitFile, slots: Slots): Script {
  const { source, path } = file;
  const isLibrary = file.isSystem || (file.contains("include_next") && isWrapper(source.bytes));
  const targets = new Map(scan.of(file).includes.map(({ offset, target }) => [offset, target?.path ?? ""]));
  const steps = stepsOf(source, slots, isLibrary, scan.files.inactiveSpans(file), targets);
  addDeclarations(scan, file, slots, isLibrary, steps);
  return { path, isLibrary, isRepeated: scan.files.isRepeated(file), guard: guardOf(steps), steps };
}

/** For directives that are in no file, such as those of `-D` flags. */
export function scriptOfLines(source: SourceText, slots: Slots): Script {
  const steps = stepsOf(source, slots, false, [], new Map());
  return { path: "", isLibrary: false, isRepeated: false, guard: -1, steps };
}

function stepsOf(
  source: SourceText,
  slots: Slots,
  isLibrary: boolean,
  inactive: Span[],
  targets: Map<number, string>,
): Step[] {
  const { tokens, bytes } = source;
  const steps: Step[] = [];
  const add = (op: number, offset: number, value = 0, text = ""): Step =>
    steps[steps.push({ op, offset, value, text }) - 1]!;
  const branches: Step[] = [];
  const braces: number[] = [];
  // A name is listed once, until an include or a definition may have changed it.
  const listed = new Set<number>();
  let skipped = 0;
  const isSkipped = (offset: number): boolean => {
    while (skipped < inactive.length && inactive[skipped]![1] <= offset) skipped++;
    return skipped < inactive.length && inactive[skipped]![0] < offset;
  };
  let names: number[] | undefined;
  let isActive = true;
  const list = (name: number): unknown => listed.has(name) || (listed.add(name) && names!.push(name));

  for (let token = 0; token < tokens.count; token++) {
    const kind = tokens.kind(token);
    const offset = tokens.start(token);
    if (kind !== TokenKind.DirectiveStart) {
      if (kind === TokenKind.Comment) continue;
      if (!names) {
        add(Op.Code, offset).names = names = [];
        isActive = !isLibrary && !isSkipped(offset);
        if (isActive) list(slots.ofName(PACKING) << 2);
      }
      if (!isActive) continue;
      if (kind === TokenKind.Identifier) {
        const lookup = mayBeCalled(source, token) ? Lookup.Expanded : Lookup.Uncalled;
        list((slots.ofName(tokens.spelling(token)) << 2) | lookup);
      } else if (bytes[offset] === "{") braces.push(token);
      else if (bytes[offset] === "}") braces.pop();
      continue;
    }
    names = undefined;
    const first = tokens.next(token);
    const subject = tokens.next(first);
    while (tokens.kind(token) !== TokenKind.DirectiveEnd) token++;
    const keyword = first < token ? tokens.spelling(first) : "";
    const name = tokens.spelling(subject);
    if (keyword === "define" || keyword === "undef") {
      const slot = slots.ofName(name);
      const text = bytes.slice(tokens.end(subject), tokens.end(tokens.previous(token)));
      add(keyword === "define" ? Op.Define : Op.Undef, tokens.start(subject), slot, text);
      listed.delete(slot << 2);
      listed.delete((slot << 2) | Lookup.Uncalled);
    } else if (/^(?:(?:el)?if(?:n?def)?|else|endif)$/.test(keyword)) {
      const op = keyword === "endif" ? Op.Endif : keyword.startsWith("if") ? Op.If : Op.Elif;
      if (op !== Op.If && branches.length === 0) continue;
      if (op !== Op.If) branches.pop()!.value = steps.length;
      const step = add(op, offset);
      if (op === Op.Endif) continue;
      const test = keyword.endsWith("ndef") ? "!defined " : keyword.endsWith("def") ? "defined " : "";
      step.text = keyword === "else" ? "1" : test + source.code(subject, token - 1);
      step.names = namesIn(source, subject, token, slots);
      step.isTaken = !isSkipped(tokens.start(token) + 1);
      branches.push(step);
    } else if (/^(?:include|include_next|import)$/.test(keyword)) {
      const step = add(Op.Include, offset, Number(keyword === "import"), targets.get(offset));
      step.header = keyword === "include_next" ? "" : name;
      step.names = isLibrary ? [] : namesIn(source, subject, token, slots);
      const opening = braces.at(-1);
      if (opening !== undefined) step.braces = source.code(opening - 2, opening);
      listed.clear();
    } else if (keyword === "pragma") {
      const text = source.code(subject, token - 1);
      const [, way, macro] = /^(push|pop)_macro ?\( ?"(\w+)"/.exec(text) ?? [];
      if (name === "once") add(Op.Once, offset);
      else if (isLibrary) continue;
      else if (way === "push") add(Op.Code, offset).names = [slots.ofName(macro!) << 2];
      else if (way === "pop") add(Op.Define, offset, slots.ofName(macro!), ` ${text}`);
      else if (name === "pack")
        add(/^pack ?\( ?(?:pop ?)?\)$/.test(text) ? Op.Undef : Op.Define, offset, slots.ofName(PACKING));
    }
  }
  for (const branch of branches.reverse()) {
    branch.value = steps.length;
    add(Op.Endif, bytes.length);
  }
  return steps;
}

/** A macro can supply the `(` for a name that is its whole argument. */
function mayBeCalled({ tokens, bytes }: SourceText, token: number): boolean {
  const after = bytes[tokens.start(tokens.next(token))];
  if (after !== ")" && after !== ",") return after === "(";
  const before = bytes[tokens.start(tokens.previous(token))];
  return before === "(" || before === ",";
}

function namesIn(source: SourceText, first: number, end: number, slots: Slots): number[] {
  const names: number[] = [];
  let isTested = /^(?:el)?ifn?def$/.test(source.wordBefore(first));
  for (let token = first; token < end; token++) {
    if (!source.isIdentifier(token)) continue;
    const word = source.tokens.spelling(token);
    if (word !== "defined")
      names.push((slots.ofName(word) << 2) | (isTested ? Lookup.Tested : Lookup.Expanded));
    isTested = word === "defined";
  }
  return names;
}

function guardOf(steps: Step[]): number {
  const [first] = steps;
  const isAroundAll = first?.op === Op.If && first.value === steps.length - 1;
  const macro = isAroundAll && /^! ?defined ?\(? ?\w+ ?\)?$/.test(first.text) ? first.names![0]! >> 2 : -1;
  return steps.some(({ op, value }) => op === Op.Define && value === macro) ? macro : -1;
}

/** Puts each declaration, and the first use of each entity, into the step that it stands in. */
function addDeclarations(
  scan: UnitScan,
  file: UnitFile,
  slots: Slots,
  isLibrary: boolean,
  steps: Step[],
): void {
  const { uses, macros } = scan.of(file);
  const { isCpp } = scan.origin;
  const written = uses
    .filter(
      ({ file: holder, entity, roles }) => holder === file && !entity.local && (!isLibrary || roles & 1),
    )
    .sort((a, b) => a.offset - b.offset);
  const met = new Set<AstEntity>();
  const called = new Map<AstEntity, Step>();
  const records = new Set<string>();
  const need = (step: Step, { id, name }: AstEntity): unknown =>
    (step.needs ??= []).push(slots.ofEntity(id), slots.ofName(name));
  const overloadFor = memoize((entity: AstEntity) => overloadOf(entity, slots));
  let at = 0;
  for (const use of written) {
    const { entity, offset } = use;
    const isDeclaration = (use.roles & SymbolRole.Declaration) !== 0;
    if (use.holder.instantiated) continue;
    while (at + 1 < steps.length && steps[at + 1]!.offset <= offset) at++;
    const step = steps[at]!;
    const overload = isCpp && !isLibrary ? overloadFor(entity) : undefined;
    if (overload && !isDeclaration && called.get(entity) !== step) (step.calls ??= []).push(overload);
    if (overload && !isDeclaration) called.set(entity, step);
    // A declaration may stand in several branches, of which a replay takes one.
    if (met.has(entity) && !isDeclaration) continue;
    if (isDeclaration) {
      (step.declares ??= []).push(slots.ofEntity(entity.id));
      if (isRecord(entity.kind)) records.add(entity.name);
      // An overload for a type of this file cannot serve code that does not know the type.
      if (overload && !entity.usr.split(/\W+/).some((word) => records.has(word)))
        (step.overloads ??= []).push(overload);
      if (!isLibrary && !met.has(entity) && restsOnFirstDeclaration(use, isCpp)) need(step, entity);
      if (!isLibrary && scan.counter.givesValueTo(use, macros)) step.names?.push(slots.ofName(COUNTER) << 2);
    } else if (use.isCandidate) {
      if (step.candidates?.includes(slots.ofEntity(entity.id))) continue;
      (step.candidates ??= []).push(slots.ofEntity(entity.id));
      need(step, entity);
    } else if (isCpp || !isRecord(entity.kind)) {
      if (isRecord(entity.kind)) (step.classes ??= []).push(slots.ofEntity(entity.id));
      step.candidates &&= step.candidates.filter((slot) => slot !== slots.ofEntity(entity.id));
      need(step, entity);
    }
    if (!use.isCandidate) met.add(entity);
  }
  if (file !== scan.files.main) return;
  // Templates are instantiated at the end of the unit.
  const end: Step = { op: Op.Code, offset: file.size, value: 0, text: "", names: [] };
  for (const { entity, holder, isCandidate } of uses)
    if (holder.instantiated && !isCandidate && !entity.local && !met.has(entity) && met.add(entity))
      need(end, entity);
  steps.push(end);
}

/** Its identity holds the file of its first declaration, or its linkage comes from there. */
function restsOnFirstDeclaration({ entity, file }: Use, isCpp: boolean): boolean {
  const isAlias = entity.kind === "typedef" && file.isSource;
  return entity.internal || isAlias || (isCpp && entity.kind === "function" && !entity.usr.includes("#"));
}

function overloadOf({ id, kind, name, usr }: AstEntity, slots: Slots): Overload | undefined {
  if (kind !== "function") return undefined;
  return [slots.ofEntity(id), slots.ofName(name), /(?:@a?N@?\w*)*(?=@FT?@)/.exec(usr)?.[0] ?? ""];
}

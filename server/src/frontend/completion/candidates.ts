import { Availability, ChunkKind, ResultKind, type CompletionResults } from "../clang/completion.js";
import { CursorKind } from "../clang/kinds.js";
import type { CompletionKind, Rankable } from "../../base/completion.js";

/** A completion result, decoded only as far as ranking needs. */
export interface Candidate extends Rankable {
  kind: CompletionKind;
  results: CompletionResults;
  /** Its places in `results`; several for overloads. */
  entries: number[];
}

const KINDS: Partial<Record<number, CompletionKind>> = {
  [CursorKind.Struct]: "struct",
  [CursorKind.Union]: "struct",
  [CursorKind.Class]: "class",
  [CursorKind.ClassTemplate]: "class",
  [CursorKind.PartialSpecialization]: "class",
  [CursorKind.ObjCInterface]: "class",
  [CursorKind.ObjCProtocol]: "class",
  [CursorKind.Enum]: "enum",
  [CursorKind.EnumConstant]: "enumerator",
  [CursorKind.Field]: "field",
  [CursorKind.ObjCIvar]: "field",
  [CursorKind.ObjCProperty]: "field",
  [CursorKind.Function]: "function",
  [CursorKind.FunctionTemplate]: "function",
  [CursorKind.Method]: "method",
  [CursorKind.Conversion]: "method",
  [CursorKind.Destructor]: "method",
  [CursorKind.ObjCInstanceMethod]: "method",
  [CursorKind.ObjCClassMethod]: "method",
  [CursorKind.Constructor]: "constructor",
  [CursorKind.Typedef]: "typedef",
  [CursorKind.TypeAlias]: "typedef",
  [CursorKind.TypeAliasTemplate]: "typedef",
  [CursorKind.Namespace]: "namespace",
  [CursorKind.NamespaceAlias]: "namespace",
  [CursorKind.TemplateTypeParameter]: "template-parameter",
  [CursorKind.NonTypeTemplateParameter]: "template-parameter",
  [CursorKind.TemplateTemplateParameter]: "template-parameter",
  [CursorKind.Concept]: "concept",
  [CursorKind.MacroDefinition]: "macro",
  [ResultKind.Plain]: "keyword",
};

/** Clang's priority for an ordinary declaration. */
const USUAL_PRIORITY = 50;
/** Factors on the weight. */
const UNLIKELY = { reserved: 0.4, operator: 0.3, deprecated: 0.5 };

export function isCallable(kind: CompletionKind): boolean {
  return kind === "function" || kind === "method" || kind === "constructor";
}

/** One candidate for each usable name and each keyword pattern. Private members count in a definition. */
export function candidatesIn(results: CompletionResults, isDefining = false): Candidate[] {
  const patterns: Candidate[] = [];
  const byName = new Map<string, Candidate>();
  for (let entry = 0; entry < results.count; entry++) {
    const availability = results.availability(entry);
    const isUsable =
      availability <= Availability.Deprecated || (isDefining && availability === Availability.Inaccessible);
    const name = isUsable ? nameOf(results, entry) : "";
    if (!name) continue;
    const kind = KINDS[results.kind(entry)] ?? "variable";
    const weight = weightOf(name, results.priority(entry), availability);
    const earlier = byName.get(name);
    if (earlier && isOverload(earlier, kind, entry)) {
      earlier.entries.push(entry);
      earlier.weight = Math.max(earlier.weight, weight);
      continue;
    }
    const candidate = { name, kind, weight, results, entries: [entry] };
    if (kind === "keyword") patterns.push(candidate);
    else if (!earlier || standsBefore(candidate, earlier)) byName.set(name, candidate);
  }
  return [...byName.values(), ...patterns];
}

/** Where an enumerator is offered with the name of its enum, either may be typed. */
function nameOf(results: CompletionResults, entry: number): string {
  if (results.kind(entry) !== CursorKind.EnumConstant) return results.typedText(entry);
  return results
    .chunks(entry)
    .flatMap(({ kind, text }) => (kind === ChunkKind.Text || kind === ChunkKind.TypedText ? text : []))
    .join("");
}

function weightOf(name: string, priority: number, availability: number): number {
  let weight = Math.sqrt(USUAL_PRIORITY / Math.max(priority, 1));
  if (name.startsWith("_")) weight *= UNLIKELY.reserved;
  else if (/^(?:~|operator\b)/.test(name)) weight *= UNLIKELY.operator;
  return availability === Availability.Deprecated ? weight * UNLIKELY.deprecated : weight;
}

function isOverload({ kind, results, entries }: Candidate, other: CompletionKind, entry: number): boolean {
  return (
    isCallable(kind) &&
    isCallable(other) &&
    (kind === "constructor") === (other === "constructor") &&
    results.operator(entries[0]!) === results.operator(entry)
  );
}

/** Among equal names, prefers one without a fix-it, a class to its constructors, and a function to its macro. */
function standsBefore(candidate: Candidate, other: Candidate): boolean {
  const standing = ({ kind, results, entries }: Candidate): number =>
    results.operator(entries[0]!) ? 2 : Number(kind === "constructor" || kind === "macro");
  return (standing(candidate) - standing(other) || other.weight - candidate.weight) < 0;
}

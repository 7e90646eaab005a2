import { Availability, ChunkKind, type Chunk } from "../clang/completion.js";
import { preferring, uniqueBy } from "../../base/collections.js";
import type { Completion, SnippetPiece, SymbolHint } from "../../base/completion.js";
import { isCallable, type Candidate } from "./candidates.js";

/** The chunks of one completion result. */
export interface Form {
  entry: number;
  type: string | undefined;
  /** What must be written before the name, such as the class of a hidden member. */
  qualifier: string;
  name: string;
  rest: Chunk[];
}

/** Clang's priority for a local, as it is and when its type is like or just the one that is expected. */
const LOCAL_PRIORITIES = [34, 17, 8];

/** The distinct overloads, without those that another hides. */
export function formsOf({ results, entries }: Candidate): Form[] {
  const forms = entries.map((entry): Form => {
    const chunks = results.chunks(entry);
    const at = chunks.findIndex(({ kind }) => kind === ChunkKind.TypedText);
    return {
      entry,
      type: chunks.find(({ kind }) => kind === ChunkKind.ResultType)?.text,
      qualifier: textOf(chunks.slice(0, at).filter(isWritten)),
      name: chunks[at]!.text,
      rest: chunks.slice(at + 1),
    };
  });
  return uniqueBy(
    preferring(forms, ({ qualifier }) => !qualifier),
    ({ rest }) => textOf(rest),
  );
}

export function toCompletion(candidate: Candidate): Completion {
  const { name, weight, results } = candidate;
  const forms = formsOf(candidate);
  const first = forms[0]!;
  const isPattern = candidate.kind === "keyword" && first.rest.length > 0;
  const kind = isPattern ? "pattern" : candidate.kind;
  // Typing the `::` after a namespace is what opens the list of its members.
  const rest = textOf(first.rest) === "::" ? [] : first.rest;
  const isOverloaded = forms.length > 1;
  return {
    name,
    weight,
    kind,
    text: first.qualifier + first.name,
    snippet: isOverloaded ? sharedSnippet(forms) : snippetOf(rest),
    suffix: isOverloaded ? "(…)" : textOf(rest).replace(/\s+/g, " "),
    detail: isOverloaded ? `${forms.length} overloads` : first.type && withoutPlaces(first.type),
    isDeprecated: forms.every(({ entry }) => results.availability(entry) === Availability.Deprecated),
    operator: results.operator(first.entry),
    symbol: candidate.kind === "keyword" ? undefined : symbolOf(candidate, first),
  };
}

/** For the head of a function's definition: each overload, with its parameters written out. */
export function toDefinitions(candidate: Candidate): Completion[] {
  return formsOf(candidate).map(({ entry, rest }) => {
    // Default arguments belong to the declaration alone.
    const parts = rest.map(({ text, isOptional }) => (isOptional ? text.replace(/ = .*/s, "") : text));
    const item = toCompletion({ ...candidate, entries: [entry] });
    return { ...item, text: item.text + parts.join(""), snippet: [], suffix: "" };
  });
}

export function symbolOf({ kind, results }: Candidate, { name, entry }: Form): SymbolHint {
  // The compiler gives no name for a record that only a typedef names.
  const scope =
    results.parent(entry) ||
    (kind === "field" ? /@[SU]A?@(\w+)(?!.*@[SU]A?@\w)/.exec(results.containerUsr)?.[1] : "");
  return { name, kind, scope };
}

export function isLocal({ kind, results, entries: [entry] }: Candidate): boolean {
  return kind === "variable" && LOCAL_PRIORITIES.includes(results.priority(entry!));
}

function textOf(chunks: Chunk[]): string {
  return chunks.map(({ text }) => text).join("");
}

function withoutPlaces(type: string): string {
  return type.replace(/\((lambda|unnamed|anonymous)[^()]* at .*?:\d+:\d+\)/g, "($1)");
}

function isWritten({ kind, isOptional }: Chunk): boolean {
  return !isOptional && kind !== ChunkKind.Informative && kind !== ChunkKind.ResultType;
}

function snippetOf(chunks: Chunk[]): SnippetPiece[] {
  const written = chunks.filter(isWritten);
  return written.flatMap(({ kind, text }, at): SnippetPiece[] => {
    if (kind === ChunkKind.Placeholder) return [{ placeholder: text.replace(/, \.\.\.$/, "") }];
    if (kind === ChunkKind.VerticalSpace && written[at - 1]?.text === "{") return ["\n\t"];
    if (written[at - 1]?.text === "}" && /^\w/.test(text)) return [` ${text}`];
    // The cursor belongs between brackets that hold only optional arguments.
    const hasOnlyOptional = /^[(<]$/.test(text) && chunks[chunks.indexOf(written[at]!) + 1]?.isOptional;
    return hasOnlyOptional ? [text, { placeholder: "" }] : [text];
  });
}

function sharedSnippet(forms: Form[]): SnippetPiece[] {
  const snippets = forms.map(({ rest }) => snippetOf(rest));
  if (uniqueBy(snippets, (pieces) => JSON.stringify(pieces)).length === 1) return snippets[0]!;
  const gap = { placeholder: "" };
  return [...(snippets.every(([first]) => first === "<") ? ["<", gap, ">"] : []), "(", gap, ")"];
}

/** Whether it takes arguments in parentheses. */
export function takesArguments(candidate: Candidate): boolean {
  return isCallable(candidate.kind) || (candidate.kind === "macro" && formsOf(candidate)[0]!.rest.length > 0);
}

import { sortedBy, uniqueBy } from "../../base/collections.js";
import type { Cut, Signature, SymbolHint } from "../../base/completion.js";
import type { CallSite, TemplateSite } from "../../syntax/call-site.js";
import { wordAtEnd } from "../../syntax/completion-site.js";
import { ChunkKind, ResultKind, type Chunk, type CompletionResults } from "../clang/completion.js";
import type { Candidate } from "./candidates.js";
import { Completer } from "./completer.js";
import { constructionBehind } from "./factories.js";
import { formsOf, symbolOf, takesArguments } from "./items.js";

export interface SignatureQuestion {
  text: string;
  call: CallSite | undefined;
  /** It lies inside the call, if there are both. */
  template: TemplateSite | undefined;
}

const MAX_SIGNATURES = 50;

/** The overloads that suit the arguments so far, best first. Those of a factory follow the constructors that it calls. */
export function signatures(completer: Completer, { text, call, template }: SignatureQuestion): Signature[] {
  const cutAt = (offset: number): Cut => ({ before: text.slice(0, offset), after: text.slice(offset) });
  const overloadsAt = (offset: number): Chunk[][] => overloadsIn(completer.resultsAt(cutAt(offset)));
  if (template && completer.isCpp) {
    const found = overloadsAt(template.argumentStart).flatMap((chunks) =>
      templateSignature(chunks, template),
    );
    if (found.length > 0) return uniqueBy(found, ({ label }) => label);
  }
  if (!call) return [];
  const { callee, argument } = call;
  const cut = callee && cutAt(callee.start);
  const site = cut && wordAtEnd(cut.before)?.site;
  const set = site && completer.candidatesAt(cut, site, callee.name);
  const named = set?.matches(callee!.name).find(({ name }) => name === callee!.name);
  const declared = named && !call.isBraced && takesArguments(named) ? declaredBy(named, argument) : [];
  if (named?.kind === "macro" && declared.length > 0) return declared;

  const viable = overloadsAt(call.argumentStart).map((chunks) =>
    viableSignature(chunks, argument, named, declared),
  );
  // The compiler offers nothing after too many arguments, or in those of some macros.
  const own = viable.length > 0 ? viable : declared;
  const hasMember = (member: string): boolean => set!.parts.own.some(({ name }) => name === member);
  const made = completer.isCpp ? constructionBehind(text, call, declared, hasMember) : undefined;
  const constructors = (made ? overloadsIn(completer.resultsAt(made.cut)) : []).map((chunks) =>
    viableSignature(chunks, made!.argument, undefined, []),
  );
  return uniqueBy([...sortedBy(constructors, (one) => [isCopy(one)]), ...own], ({ label }) => label);
}

/** Every class has these, so they say least about one. */
function isCopy({ symbol: { name, parameters = [] } }: Signature): boolean {
  return (
    parameters.length === 1 && parameters[0]!.includes("&") && parameters[0]!.split(/\W+/).includes(name)
  );
}

/** Disposes of the results. */
function overloadsIn(results: CompletionResults): Chunk[][] {
  try {
    const overloads: Chunk[][] = [];
    for (let entry = 0; entry < results.count && overloads.length < MAX_SIGNATURES; entry++)
      if (results.kind(entry) === ResultKind.Overload) overloads.push(results.chunks(entry));
    return overloads;
  } finally {
    results.dispose();
  }
}

function templateSignature(chunks: Chunk[], { argument }: TemplateSite): Signature | [] {
  const opening = chunks.findIndex(({ kind }) => kind === ChunkKind.LeftAngle);
  if (opening < 0) return [];
  const name = chunks.find(({ kind }) => kind === ChunkKind.Text)?.text ?? "";
  // In place of a result, the compiler says what kind of type a template makes.
  const type = chunks.find(({ kind }) => kind === ChunkKind.ResultType)?.text;
  const kind = /^(?:class|struct|union)$/.test(type ?? "") ? "class" : "function";
  return toSignature(type, chunks.slice(opening), argument, { name, kind }, [ChunkKind.LeftAngle]);
}

function declaredBy(candidate: Candidate, argument: number): Signature[] {
  return formsOf(candidate)
    .slice(0, MAX_SIGNATURES)
    .map((form) => toSignature(form.type, form.rest, argument, symbolOf(candidate, form)));
}

function viableSignature(
  chunks: Chunk[],
  argument: number,
  named: Candidate | undefined,
  declared: Signature[],
): Signature {
  const opening = chunks.findIndex(
    ({ kind }) => kind === ChunkKind.LeftParen || kind === ChunkKind.LeftBrace,
  );
  const type = chunks.find(({ kind }) => kind === ChunkKind.ResultType)?.text;
  const name = chunks.slice(0, opening).find(({ kind }) => kind === ChunkKind.Text)?.text ?? "";
  const rest = chunks.slice(opening);
  // A pointer to a function has no name of its own.
  if (!name && named) return toSignature(type, rest, argument, symbolOf(named, formsOf(named)[0]!));
  const own = toSignature(type, rest, argument, {
    name,
    kind: type === undefined ? "constructor" : "function",
  });
  // The compiler leaves out a pack of parameters that no argument has filled yet.
  const packed = declared.find(({ symbol }) => /.\.\.\./.test(symbol.parameters!.at(-1) ?? ""));
  if (packed && argument >= own.parameters.length) return packed;
  // Overload candidates have no scope, so it comes from the declaration with the same parameters.
  const twin = declared.find(({ symbol }) => symbol.parameters!.join() === own.symbol.parameters!.join());
  if (name === named?.name) own.symbol.scope = (twin ?? declared[0])?.symbol.scope;
  return own;
}

/** `rest` is all that follows the name. */
function toSignature(
  type: string | undefined,
  rest: Chunk[],
  argument: number,
  symbol: SymbolHint,
  openings: number[] = [ChunkKind.LeftParen, ChunkKind.LeftBrace],
): Signature {
  let label = (type === undefined ? "" : /[*&]$/.test(type) ? type : `${type} `) + symbol.name;
  const parameters: Signature["parameters"] = [];
  let current: number | undefined;
  let isInList = false;
  for (const { kind, text } of rest) {
    isInList ||= openings.includes(kind);
    if (kind === ChunkKind.CurrentParameter) current = parameters.length;
    if (isInList && (kind === ChunkKind.Placeholder || kind === ChunkKind.CurrentParameter)) {
      // In a declaration, the `...` comes in one piece with the parameter before it.
      const named = text.replace(/, \.\.\.$/, "");
      parameters.push([label.length, label.length + named.length]);
      if (named !== text) parameters.push([label.length + text.length - 3, label.length + text.length]);
    }
    label += text;
  }
  const texts = parameters.map((span) => label.slice(...span));
  const isVariadic = texts.at(-1)?.includes("...");
  return {
    label,
    parameters,
    activeParameter: current ?? (isVariadic ? Math.min(argument, parameters.length - 1) : argument),
    symbol: { ...symbol, parameters: texts },
  };
}

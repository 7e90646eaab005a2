import { preferring, sortedBy } from "../../base/collections.js";
import type { SymbolHint } from "../../base/completion.js";
import { isFunction, isRecord, type Declaration, type Entity } from "../../base/entity.js";
import { nameId } from "../../base/facts.js";
import type { Found, Snapshot } from "../../index/snapshot.js";
import { docBlocks } from "../../syntax/comments/doc-blocks.js";
import type { Block } from "../../syntax/comments/doc.js";
import { toMarkdown } from "../../syntax/comments/markdown.js";
import { toPlainText } from "../../syntax/comments/plain-text.js";
import type { Tokens } from "../../syntax/lexer.js";
import { splitSignature } from "../../syntax/signature.js";
import { findDocumentation } from "./documentation.js";
import { hover } from "./hover.js";
import type { HoverFormat } from "./render.js";
import { shorten } from "./shorten.js";
import { parameterNames } from "./signature.js";
import { writtenFunctions } from "./written-functions.js";

export interface CallDocumentation {
  text: string;
  /** By position; empty for one that has none. */
  parameters: string[];
}

/** In a USR. The compiler names a specialisation as it does the template, which is more often meant. */
const SPECIALISATION = /@SP>|@S@\w+>/;
const MAX_OVERLOADS = 5;
/** Methods such as `size` have hundreds of namesakes. */
const MAX_NAMESAKES = 100;
const MAX_DECLARATIONS = 20;
/** In characters. It hangs over the code while the user types. */
const ROOM = 1500;

/** What hover says of a name that completion has offered in `path`. */
export function offeredHover(
  snapshot: Snapshot,
  path: string,
  symbol: SymbolHint,
  format: HoverFormat,
): string | undefined {
  if (symbol.writtenAt) return hover(snapshot, { path, position: symbol.writtenAt }, format)?.text;
  const declarations = declarationsFor(snapshot, symbol);
  if (declarations.some(({ scope }) => scope !== declarations[0]!.scope)) return undefined;
  const shown = declarations.slice(0, isFunction(declarations[0]?.kind) ? MAX_OVERLOADS : 1);
  const texts = shown.flatMap(
    ({ path, range }) => hover(snapshot, { path, position: range.start }, format)?.text ?? [],
  );
  // The place of a declaration that a macro wrote is that macro's.
  const own = texts.filter((text) => text.includes(symbol.name));
  if (own.length === 0) return undefined;
  const more = isFunction(declarations[0]!.kind) ? declarations.length - shown.length : 0;
  return [...new Set(own), ...(more > 0 ? [`… and ${more} more`] : [])].join("\n\n---\n\n");
}

/** The documentation of one overload. A function that is newer than the index is looked for in `typed`, the text up to the call. */
export function callDocumentation(
  snapshot: Snapshot,
  symbol: SymbolHint,
  typed: Tokens,
  format: HoverFormat,
): CallDocumentation | undefined {
  const known = overloadOf(declarationsFor(snapshot, symbol), symbol.parameters ?? []);
  const declaration = known ?? overloadOf(writtenFunctions(typed, symbol.name), symbol.parameters ?? []);
  if (!declaration) return undefined;
  const declarationsOf = (id: number): Declaration[] => {
    const all: Declaration[] = [];
    for (const one of snapshot.declarationsOf(id)) if (all.push(one) === MAX_DECLARATIONS) break;
    return all;
  };
  const named = (name: string): Declaration[] =>
    declarationsFor(snapshot, { name: name.replace(/.*::/, ""), kind: "function" }).filter(
      ({ scope, name: own }) =>
        name.includes("::") ? `::${scope}::${own}`.endsWith(`::${name}`) : scope === declaration.scope,
    );
  const doc = findDocumentation(known ? declarationsOf(known.id) : [declaration], {
    declarationsOf,
    named,
  })?.doc;
  if (!doc) return { text: "", parameters: [] };
  const write = (blocks: Block[]): string =>
    format === "markdown" ? toMarkdown(shorten(blocks, ROOM), "cpp") : toPlainText(shorten(blocks, ROOM));
  const entries = namesOf(declaration).map((name) => doc.parameters.find((entry) => entry.name === name));
  return {
    text: write(
      docBlocks({ ...doc, parameters: doc.parameters.filter((entry) => !entries.includes(entry)) }),
    ),
    parameters: entries.map((entry) => (entry ? write(entry.body) : "")),
  };
}

/** One for each entity that the symbol may be. */
function declarationsFor(snapshot: Snapshot, symbol: SymbolHint): Found<Declaration>[] {
  const scope = symbol.scope?.split("::").filter(Boolean);
  const entities = snapshot
    .entitiesNamed(nameId(symbol.name))
    .filter((entity) => isOfKind(entity, symbol) && (!scope || isAbridged(entity.scope, scope)));
  const nearest = sortedBy(entities, (entity) => [-entity.scope.length]).slice(0, MAX_NAMESAKES);
  const seen = preferring(
    nearest.flatMap(({ id }) => snapshot.describe(id) ?? []),
    ({ path }) => snapshot.viewpoint.sees(path),
  );
  const declarations = preferring(seen, ({ usr }) => !SPECIALISATION.test(usr ?? ""));
  return sortedBy(
    scope ? declarations.filter((one) => one.scope === declarations[0]!.scope) : declarations,
    ({ path, range }) => [path, range.start.line],
  );
}

function isOfKind({ kind }: Entity, symbol: SymbolHint): boolean {
  if (kind === "macro" || symbol.kind === "macro" || kind === "constructor" || symbol.kind === "constructor")
    return kind === symbol.kind;
  if (symbol.kind === "class" || symbol.kind === "struct") return isRecord(kind);
  return !isRecord(kind) && isFunction(kind) === (symbol.kind === "function" || symbol.kind === "method");
}

/** The index leaves inline namespaces and unscoped enums out of a scope. */
function isAbridged(scope: string, parts: string[]): boolean {
  let from = 0;
  return scope === "" || scope.split("::").every((part) => (from = parts.indexOf(part, from) + 1) > 0);
}

function namesOf(declaration: Declaration): string[] {
  return declaration.macro?.parameters ?? parameterNames(declaration);
}

/** Types read differently once a template is instantiated, so the one that agrees most is taken, unless two do. */
function overloadOf(declarations: Declaration[], parameters: string[]): Declaration | undefined {
  if (declarations.length < 2) return declarations[0];
  const wordsOf = (parameter: string): string[] =>
    parameter.replace(/=.*/s, "").match(/\w+|[*&]+|\.\.\./g) ?? [];
  const wanted = parameters.map(wordsOf);
  const scored = declarations.flatMap((declaration) => {
    const own = (splitSignature(declaration.signature, declaration.name)?.parameters ?? []).map(wordsOf);
    if (own.length !== wanted.length) return [];
    const differences = own.flatMap((words, at) => [
      ...words.filter((word) => !wanted[at]!.includes(word)),
      ...wanted[at]!.filter((word) => !words.includes(word)),
    ]).length;
    return { declaration, differences };
  });
  const [best, next] = sortedBy(scored, ({ differences }) => [differences]);
  const isTie =
    next && next.differences === best!.differences && next.declaration.scope !== best!.declaration.scope;
  return isTie ? undefined : best?.declaration;
}

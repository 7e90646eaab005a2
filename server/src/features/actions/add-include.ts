import type { Action } from "../../base/action.js";
import { preferring, uniqueBy } from "../../base/collections.js";
import type { Diagnostic } from "../../base/diagnostic.js";
import { nameId } from "../../base/facts.js";
import type { Snapshot } from "../../index/snapshot.js";
import { editIn } from "../../syntax/code-style.js";
import { joined, qualifierStart } from "../../syntax/completion-site.js";
import { addInclude } from "../../syntax/includes.js";
import { Tokens } from "../../syntax/lexer.js";
import { openScopes, visibleNamespaces } from "../../syntax/open-scopes.js";
import type { SourceText } from "../../syntax/source-text.js";
import type { StandardName } from "../../syntax/standard-library.js";
import { includables, missingQualifier, standardIncludable, type Includer } from "../headers/includable.js";

const UNKNOWN =
  /^(?:use of undeclared identifier|unknown (?:type|template) name|no (?:member|type|template|class|struct) named|call to undeclared (?:library )?function|implicit(?:ly)? declar(?:ation of|ing library) function) '([\w$]+)'(?! in '(?!.*namespace))|^expected (?:class|namespace) name/;
const INCOMPLETE = /\b(?:incomplete|undefined template)\b[^']*'([^']+)'(?: \(aka '([^']+)'\))?/;
/** The compiler knows the headers of some more functions than our table has. */
const NAMED_HEADER = /^include the header (<[^>]+>) or explicitly provide a declaration/;
const MAX_NAMESAKES = 50;
const MAX_FIXES = 5;

/** A name that is wanted, with the qualifier before it. */
interface Wanted {
  name: string;
  lead: string;
  /** Where a qualifier could be put. */
  token?: number;
}

export function mayLackInclude({ message }: Diagnostic): boolean {
  return UNKNOWN.test(message) || INCOMPLETE.test(message);
}

/** Includes a header that declares an unknown name or defines an incomplete type. */
export function addIncludeFixes(
  snapshot: Snapshot,
  diagnostic: Diagnostic,
  includer: Includer,
  standard: StandardName[],
): Action[] {
  const { path } = includer;
  const source = snapshot.sourceOf(path);
  const file = { path, source };
  const before = source.bytes.slice(0, source.lines.offset(diagnostic.range.start));
  const namespaces = includer.isCpp ? visibleNamespaces(openScopes(new Tokens(before))) : [];
  const isOfType = !UNKNOWN.test(diagnostic.message);

  for (const { name, lead, token } of wantedBy(source, diagnostic)) {
    const ofLibrary = standard.filter((one) => one.name === name);
    const entities = snapshot.entitiesNamed(nameId(name)).slice(0, MAX_NAMESAKES);
    const isTag = isOfType || /^(?:struct|union|enum)$/.test(source.wordBefore(token ?? 0));
    const offers = [
      ...includables(snapshot, entities, includer).filter(
        (one) => ofLibrary.length === 0 || !one?.header?.startsWith("<"),
      ),
      ...ofLibrary.map((one) => standardIncludable(one, includer)),
    ].flatMap((one) => {
      const qualifier = one?.header && missingQualifier(one.scope, lead, namespaces);
      if (!one?.header || qualifier === undefined) return [];
      const isRecord = /^(?:struct|enum|class)$/.test(one.kind);
      const fits = isTag ? isRecord : includer.isCpp || one.kind === "class" || !isRecord;
      return fits ? { header: one.header, qualifier } : [];
    });
    const best = uniqueBy(
      preferring(offers, ({ qualifier }) => !qualifier),
      ({ header }) => header.replace(/^<c(\w+)>$/, "<$1.h>"),
    );
    if (best.length === 0) continue;
    return best.slice(0, MAX_FIXES).map(({ header, qualifier }) => {
      const start = source.tokens.start(token ?? 0);
      return {
        title: `Add #include ${header}${qualifier && ` for '${qualifier}${name}'`}`,
        kind: "quickfix",
        edits: [addInclude(file, header), ...(qualifier ? [editIn(file, start, start, qualifier)] : [])],
      };
    });
  }
  return diagnostic.notes.flatMap(({ message }) => {
    const header = NAMED_HEADER.exec(message)?.[1];
    return header
      ? { title: `Add #include ${header}`, kind: "quickfix", edits: [addInclude(file, header)] }
      : [];
  });
}

/** In `a::b::c`, any part may be the one that a header declares, and the later ones tell the most. */
function wantedBy(source: SourceText, { message, range }: Diagnostic): Wanted[] {
  const { tokens } = source;
  const unknown = UNKNOWN.exec(message);
  if (!unknown) {
    const [, written, resolved] = INCOMPLETE.exec(message)!;
    const type = (resolved ?? written!).replace(
      /\b(?:const|volatile|struct|class|union|enum) |\b__\w+::|<.*|\W+$/g,
      "",
    );
    const [, lead = "", name = ""] = /^(.*::)?(.*)$/.exec(type)!;
    return [name, name.replace(/^basic_/, "")].map((one) => ({ name: one, lead: `::${lead}` }));
  }
  let token = source.tokenAt(range.start);
  const end = source.tokenAt(range.end);
  while (token < end && unknown[1] && source.word(token) !== unknown[1]) token = tokens.next(token);
  const first = qualifierStart(tokens, tokens.previous(token));
  const parts: Wanted[] = [];
  for (; source.isIdentifier(token); token = tokens.next(tokens.next(token))) {
    parts.unshift({ name: source.word(token), lead: joined(tokens, first, tokens.previous(token)), token });
    if (source.wordAfter(token) !== "::") break;
  }
  return parts;
}

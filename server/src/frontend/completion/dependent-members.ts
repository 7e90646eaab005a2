// In a template, the compiler offers no members of an expression whose type it can work out only for each
// instantiation. These functions ask it about a text in which that type is known.
import { groupBy } from "../../base/collections.js";
import type { Cut } from "../../base/completion.js";
import { postfixStart } from "../../syntax/call-site.js";
import type { Tokens } from "../../syntax/lexer.js";
import { templatesAround, type TemplateHead } from "../../syntax/template-heads.js";
import type { CompletionResults } from "../clang/completion.js";
import { candidatesIn, type Candidate } from "./candidates.js";
import type { Prober } from "./prober.js";

const PROBE = "clindex_probe";
const NO_MEMBER = new RegExp(`^no member named '${PROBE}' in '([^']+)'`);
const MAX_TYPES = 4;

/** Whether there is more than what every class has. */
export function hasMembers(candidates: Candidate[]): boolean {
  return candidates.some(
    ({ name, kind }) => !/^(?:keyword|class|struct)$/.test(kind) && !/^(?:~|operator\b)/.test(name),
  );
}

/** `tokens` are those before the cut, and end in the `.` or `->`. The caller disposes of the candidates' results. */
export function dependentMembers(
  prober: Prober,
  resultsAt: (cut: Cut) => CompletionResults,
  cut: Cut,
  tokens: Tokens,
): Candidate[] {
  const operator = tokens.previous(tokens.count);
  const { heads, isGeneric } = templatesAround(tokens, operator);
  if (heads.length === 0 && !isGeneric) return [];
  if (heads.length > 0) {
    const members = membersIn(resultsAt({ ...cut, before: withArchetypes(tokens, heads) }));
    if (members) return members;
  }

  // Each instantiation reports the type that lacks this member.
  const text = cut.before + PROBE + cut.after.replace(/^\w+/, "");
  const start = tokens.start(postfixStart(tokens, tokens.previous(operator)));
  let types = typesIn(prober.errorsIn(text));
  // A lambda is mostly instantiated in the body of an algorithm, and a header's template by a source.
  if (types.length === 0 && (isGeneric || prober.host))
    types = typesIn(prober.errorsInUnit(text, keyOf(cut.before, start)));
  const lists = types.map((type) => {
    const object = `((${type}*)0)->`;
    const atEnd = `\nvoid ${PROBE}() { ${object}`;
    // The type may be declared only behind the template.
    return (
      membersIn(resultsAt({ ...cut, before: cut.before.slice(0, start) + object })) ??
      membersIn(resultsAt({ before: text + atEnd, after: "" })) ??
      membersIn(prober.resultsInHost(text, atEnd)) ??
      []
    );
  });
  // What all the types have comes first.
  const namesakes = [...groupBy(lists.flat(), ({ name }) => name).values()];
  const members = namesakes.map((all) => ({
    ...all[0]!,
    weight: all[0]!.weight * (all.length / lists.length),
  }));
  for (const [one] of lists)
    if (one && !members.some(({ results }) => results === one.results)) one.results.dispose();
  return members;
}

function membersIn(results: CompletionResults | undefined): Candidate[] | undefined {
  const candidates = (results ? candidatesIn(results) : []).filter(({ kind }) => kind !== "keyword");
  if (hasMembers(candidates)) return candidates;
  results?.dispose();
  return undefined;
}

function typesIn(errors: string[]): string[] {
  const types = errors.flatMap((message) => NO_MEMBER.exec(message)?.[1] ?? []);
  return [...new Set(types.map((type) => type.replaceAll("(anonymous namespace)::", "")))].slice(
    0,
    MAX_TYPES,
  );
}

/** What the type of the object rests on: the text before its block, the block's `auto` variables, and the object. */
function keyOf(before: string, objectStart: number): string {
  const block = before.lastIndexOf("{", objectStart);
  const variables = before.slice(block, objectStart).match(/\bauto\b[^;]*/g) ?? [];
  return [before.slice(0, block), ...variables, before.slice(objectStart)].join("\0");
}

/** The text with each template made plain code, in which an empty struct or a constant stands for each parameter. */
function withArchetypes(tokens: Tokens, heads: TemplateHead[]): string {
  let text = tokens.text;
  // The heads of a member template follow each other, and its archetypes must stand before both.
  const groups = groupBy(heads, (head) =>
    head.isOutOfLine ? heads.find(({ isOutOfLine }) => isOutOfLine)! : head,
  );
  for (const [{ first, isOutOfLine, isInClass }, group] of [...groups].reverse()) {
    const archetypes = group.flatMap(({ parameters }) => parameters.map(archetypeOf)).join(" ");
    // In a namespace of its own, it clashes with no earlier declaration of the template.
    const opening = isOutOfLine || isInClass ? "" : `namespace ${PROBE} { `;
    const head = isOutOfLine ? " template <>".repeat(group.length) : "";
    text =
      text.slice(0, tokens.start(first)) +
      opening +
      archetypes +
      head +
      text.slice(tokens.end(group.at(-1)!.last));
  }
  return text;
}

function archetypeOf(words: string[]): string {
  const [kind, name] = [words[0]!, words.at(-1)!];
  if (words.length < 2 || !/^\w+$/.test(name)) return "";
  if (kind === "template") return `template <class...> struct ${name} {};`;
  const isValue = words
    .slice(0, -1)
    .some((word) => /^(?:auto|bool|char|int|long|short|unsigned|\w+_t)$/.test(word));
  return isValue ? `static const int ${name} = 1;` : `struct ${name} {};`;
}

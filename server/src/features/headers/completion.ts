import { uniqueBy } from "../../base/collections.js";
import type { Completion, Completions, NameContext, Site } from "../../base/completion.js";
import type { TextEdit } from "../../base/diagnostic.js";
import { missingQualifier, type Includable } from "./includable.js";

const TYPES = /^(?:class|struct|enum|typedef|concept|namespace|macro)$/;

export interface NameSite {
  site: Extract<Site, { kind: "name" }>;
  typed: string;
  isCpp: boolean;
}

/** Whether a name can stand at a site, as far as the text before that tells. */
export function suitsSite(
  { scope, kind }: { scope: string; kind: string },
  { site: { lead }, isCpp }: NameSite,
): boolean {
  const isTag = /^(?:struct|union|enum)$/.test(kind);
  if (/^\w+ $/.test(lead)) return isTag || kind === "class";
  return (
    (isCpp || !isTag) &&
    (!lead || `::${scope}::`.replace("::::", "::").endsWith(`::${lead.replace(/^::/, "")}`))
  );
}

/** Adds to the compiler's list the names that it cannot see. They follow those of its names that start as typed. */
export function withIncludables(
  visible: Completions,
  found: Includable[],
  { site, typed }: NameSite,
  context: NameContext,
  editFor: (header: string) => TextEdit,
): Completion[] {
  const names = new Set(visible.items.map(({ name }) => name));
  const lead = site.lead.endsWith("::") ? site.lead : "";
  const items = found.flatMap(({ name, scope, kind, brackets, header }): Completion | [] => {
    const qualifier = missingQualifier(scope, lead, context.namespaces);
    const fits = context.takesValues || TYPES.test(kind);
    if (qualifier === undefined || !fits || (!qualifier && (!header || names.has(name)))) return [];
    const pairs = site.isBare ? [] : (brackets.match(/../g) ?? []);
    return {
      name,
      kind,
      weight: 0,
      text: qualifier + name,
      snippet: pairs.flatMap(([open, close]) => [open!, { placeholder: "" }, close!]),
      suffix: pairs.map(([open, close]) => `${open}…${close}`).join(""),
      detail: header,
      isDeprecated: false,
      symbol: { name, kind, scope },
      include: header === undefined ? undefined : editFor(header),
    };
  });
  // `printf` is enough where `std::printf` would do too.
  const plain = new Set([...names, ...items.map(({ text }) => text)]);
  const isTwin = ({ name, text, detail = "" }: Completion): boolean =>
    text === `std::${name}` &&
    plain.has(name) &&
    found.some((one) => one.name === name && !one.scope && /^(?:<c|$)/.test(detail));
  const added = uniqueBy(
    items.filter((item) => !isTwin(item)),
    ({ text, detail }) => `${text} ${detail}`,
  );
  const isPrefixed = ({ name }: Completion): boolean => name.toLowerCase().startsWith(typed.toLowerCase());
  const end = visible.items.findLastIndex(isPrefixed) + 1;
  const [early, late] = [added.filter(isPrefixed), added.filter((item) => !isPrefixed(item))];
  return [...visible.items.slice(0, end), ...early, ...visible.items.slice(end), ...late];
}

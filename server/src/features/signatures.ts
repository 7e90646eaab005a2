import { isFunction, type Declaration } from "../base/entity.js";
import { templateHeadLength } from "../syntax/signature.js";

type Signed = Pick<Declaration, "name" | "kind" | "signature">;

const SPECIFIERS =
  /^(?:(?:static|extern(?: "C(?:\+\+)?")?|inline|virtual|explicit|friend|typedef|mutable|constexpr|consteval) )+/;
const AFTER_FUNCTION_NAME = /^(?:<.*>)?\)?\(/;
const AFTER_NAME = /^ ?(?:$|[=[({),]|: )/;
const QUALIFIERS = /(?:\w+(?:<[^()]*?>)?::)+$/;
const MAX_LENGTH = 120;

/** What stands before and after the name in a signature, without `template <…>` and the name's qualifiers. */
export function aroundName({ name, kind, signature }: Signed): [before: string, after: string] | undefined {
  const code = withoutTemplateHeads(signature.replace(/\s+/g, " "));
  const next = isFunction(kind) ? AFTER_FUNCTION_NAME : AFTER_NAME;
  // A pattern made from the name would have to be compiled for each symbol of a file.
  for (let at = name ? code.indexOf(name) : -1; at >= 0; at = code.indexOf(name, at + 1)) {
    const [head, after] = [code.slice(0, at), code.slice(at + name.length)];
    if (/[\w~]/.test(head.at(-1) ?? "") || !next.test(after)) continue;
    return [head.endsWith("::") ? head.replace(QUALIFIERS, "") : head, after];
  }
  return undefined;
}

/** What an outline shows beside a name: its type, or a macro's parameters and body. */
export function detailOf(symbol: Signed): string | undefined {
  return shortened(fullDetailOf(symbol).trim()) || undefined;
}

/** For one line of a list. */
export function shortened(code: string): string {
  return code.length > MAX_LENGTH ? `${code.slice(0, MAX_LENGTH).replace(/[\uD800-\uDBFF]$/, "")}…` : code;
}

function fullDetailOf(symbol: Signed): string {
  const { name, kind, signature } = symbol;
  if (kind === "macro") return signature.slice(`#define ${name}`.length);
  if (kind === "enumerator") return signature.slice(name.length);
  if (/^(?:class|struct|union|enum|concept)$/.test(kind))
    return signature.startsWith("template") && kind !== "concept" ? `template ${kind}` : kind;
  const [before = "", after = ""] = aroundName(symbol) ?? [];
  const type = before.replace(SPECIFIERS, "");
  if (isFunction(kind)) return type + after;
  if (/^(?:using|namespace) $/.test(type)) return after.replace(/^ = /, "");
  return type + (/^[[)]/.test(after) ? after.replace(/ = .*/, "") : "");
}

function withoutTemplateHeads(code: string): string {
  const length = templateHeadLength(code);
  return length === 0 ? code : withoutTemplateHeads(code.slice(length).trimStart());
}

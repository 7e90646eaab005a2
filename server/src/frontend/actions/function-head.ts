import type { FunctionHead } from "../../base/action.js";
import { lineStartAt, reindent, textBetween } from "../../syntax/code-style.js";
import { tokenize } from "../../syntax/macro-tokens.js";
import { CursorKind } from "../clang/kinds.js";
import { isInMacro } from "../clang/parse.js";
import { macroCallAt } from "./macro-call.js";
import { isClass, parentsOf, type Node } from "./node.js";
import type { Selection } from "./selection.js";

const K = CursorKind;
const TEMPLATE_PARAMETERS: number[] = [
  K.TemplateTypeParameter,
  K.NonTypeTemplateParameter,
  K.TemplateTemplateParameter,
];
const ATTRIBUTES =
  /\[\[.*?\]\] ?|\b(?:__attribute__|__declspec|__asm__|__asm|asm) ?\((?:[^()]|\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))*\) ?/g;
const DECLARATION_ONLY =
  /\b(?:extern "C(?:\+\+)?"|(?:virtual|explicit(?: ?\([^()]*\))?|friend|extern|override|final)(?!\w)) ?/g;
/** Macros that are empty here, and belong only to the declaration where they are not. */
const ANNOTATION = /EXPORT|IMPORT|API|DLL|PUBLIC|EXTERN|NODISCARD|DEPRECATED/i;

/** The tokens of a function's declaration. */
export interface HeadTokens {
  name: number;
  /** The parentheses around its parameters. */
  open: number;
  close: number;
  /** The last token before the initialisers, the body or the semicolon. */
  last: number;
}

/** Undefined for a declaration that a macro writes, that is qualified already, or whose result is a function pointer. */
export function headTokensOf(selection: Selection, node: Node): HeadTokens | undefined {
  const { source } = selection;
  const { tokens, brackets } = source;
  const name = node.nameToken;
  if (name < 0 || isInMacro(node.cursor.location) || source.wordBefore(name) === "::") return undefined;
  if (brackets.enclosing(name) !== brackets.enclosing(node.first) || source.wordBefore(name) === ",")
    return undefined;
  let open = node.cursor.spelling === "operator()" ? tokens.next(tokens.next(name)) : name;
  while (open < node.last && source.word(open) !== "(") open = tokens.next(open);
  const close = source.closing(open);
  const isPlain = /^(?:operator|~)$/.test(source.word(name)) || tokens.next(name) === open;
  if (close === undefined || !isPlain) return undefined;
  let last = close;
  while (!/^(?:[;{:=,]|try|)$/.test(source.wordAfter(last))) {
    last = tokens.next(last);
    last =
      source.closing(last) ?? (source.word(last) === "<" ? brackets.matchingAngle(last) : undefined) ?? last;
  }
  return selection.hasDirectiveIn(node.first, last) ? undefined : { name, open, close, last };
}

/** The `template <…>` of a declaration without default arguments, the names that it declares, and its last token. */
export function templateHeadOf(
  selection: Selection,
  node: Node,
): { text: string; names: string; last: number } | undefined {
  const { source } = selection;
  const parameters = node.children.filter(({ kind }) => TEMPLATE_PARAMETERS.includes(kind));
  if (parameters.length === 0) return { text: "", names: "", last: node.first - 1 };
  const last =
    source.word(node.first) === "template" && source.brackets.matchingAngle(source.tokens.next(node.first));
  if (!last || source.wordAfter(last) === "requires") return undefined;
  if (parameters.some(({ cursor, nameToken }) => !cursor.spelling || nameToken > last)) return undefined;
  const list = parameters.map(({ first, nameToken }) => source.code(first, nameToken));
  const names = parameters.map(
    ({ cursor }, at) => cursor.spelling + (list[at]!.includes("...") ? "..." : ""),
  );
  return {
    text: `${selection.textOf(node.first, source.tokens.next(node.first))}${list.join(", ")}>\n`,
    names: `<${names.join(", ")}>`,
    last,
  };
}

/** The head of a function's definition outside its class, where `outer` are the namespaces that are not open. */
export function definitionHead(
  selection: Selection,
  node: Node,
  { name, open, close, last }: HeadTokens,
  outer: string[],
): FunctionHead | undefined {
  const { source } = selection;
  const { tokens } = source;
  const classes = node.ancestors.filter(isClass).reverse();
  const templates = [...classes, node].map((one) => templateHeadOf(selection, one));
  const isFriend = node.parent?.kind === K.Friend;
  const isNamed = ({ kind, cursor }: Node): boolean =>
    kind !== K.PartialSpecialization && /^\w+$/.test(cursor.spelling) && !cursor.template;
  if (templates.includes(undefined) || !classes.every(isNamed)) return undefined;
  if (isFriend && templates.some((head) => head!.text)) return undefined;
  const classNames = classes.map(({ cursor }, at) => cursor.spelling + templates[at]!.names);
  // A class may itself be defined outside the class that it belongs to.
  const around = classes[0] ? parentsOf(classes[0].cursor).filter(isClass).reverse() : [];
  if (around.some(({ kind }) => kind === K.ClassTemplate)) return undefined;
  const scope = [...outer, ...around.map(({ spelling }) => spelling), ...classNames];

  const words = new Map<number, string>();
  for (const reference of node.subtree) {
    const token = reference.first;
    const isOutside = token < name || (isFriend && token <= last);
    const qualified =
      isOutside && token > templates.at(-1)!.last ? qualify(selection, reference, scope, outer) : undefined;
    if (qualified) words.set(token, qualified);
  }
  const lead = specifiers(selection, templates.at(-1)!.last + 1, name - 1, words)
    .replace(/\binline\b ?/, "")
    .replace(classes.length > 0 ? /\bstatic\b ?/ : /^$/, "");
  const qualifier = (isFriend ? outer : scope).map((part) => `${part}::`).join("");
  const suffix = specifiers(selection, tokens.next(close), last, words, true);
  return {
    templates: templates.map((head) => head!.text).join(""),
    lead: lead.trim(),
    declarator:
      qualifier +
      textBetween(source, tokens.start(name), tokens.start(open)) +
      parameterList(selection, node, open, close, words) +
      (suffix && ` ${suffix}`),
  };
}

/** The name at `reference` as it must be written outside the class and outside `outer`, if that differs. */
function qualify(
  selection: Selection,
  reference: Node,
  scope: string[],
  outer: string[],
): string | undefined {
  const { source } = selection;
  const { kind, first, cursor } = reference;
  const isName =
    kind === K.TypeRef || kind === K.TemplateRef || kind === K.NamespaceRef || kind === K.DeclRefExpr;
  const target = isName && source.wordBefore(first) !== "::" ? cursor.referenced : undefined;
  const word = source.word(first);
  if (target?.spelling !== word || TEMPLATE_PARAMETERS.includes(target.kind)) return undefined;
  const own = scope.findLastIndex((part) => part.replace(/<.*/, "") === word);
  const owner = parentsOf(target).find(
    (parent) => isClass(parent) || (parent.kind === K.Namespace && parent.spelling),
  );
  let depth = scope.findLastIndex((part) => part.replace(/<.*/, "") === owner?.spelling) + 1;
  // An inherited member, or one that a using-declaration has brought in.
  if (
    owner &&
    depth === 0 &&
    (isClass(owner) || !parentsOf(reference.ancestors.at(-1)!.cursor).some(({ usr }) => usr === owner.usr))
  )
    depth = isClass(owner) ? scope.length : outer.length;
  const prefix = scope
    .slice(0, depth)
    .map((part) => `${part}::`)
    .join("");
  const isOwnTemplate = own >= outer.length && source.wordAfter(first) !== "<";
  const keyword =
    prefix.includes("<") && kind !== K.DeclRefExpr && source.wordBefore(first) !== "typename"
      ? "typename "
      : "";
  return keyword + prefix + (isOwnTemplate ? scope[own]! : word);
}

/** What stands before the name or after the parameters, without what belongs only to a declaration. */
function specifiers(
  selection: Selection,
  first: number,
  last: number,
  words: Map<number, string>,
  isSuffix = false,
): string {
  const { source } = selection;
  const { tokens } = source;
  const strip = (code: string): string => code.replace(ATTRIBUTES, "").replace(DECLARATION_ONLY, "").trim();
  let text = "";
  for (let token = tokens.next(first - 1); token <= last; token = tokens.next(token)) {
    const gap = tokens.start(token) > tokens.end(token - 1) ? " " : "";
    const call = macroCallAt(selection, token);
    let word = words.get(token) ?? source.word(token);
    if (call) {
      const rest = strip(call.text);
      const isIntact = rest === call.text && !/\b(?:static|inline)\b/.test(rest);
      const isAnnotation = tokenize(rest).length === 0 && (isSuffix || ANNOTATION.test(word));
      word = isAnnotation ? "" : isIntact ? source.code(token, call.last) : rest;
      token = call.last;
    }
    text += word && gap + word;
  }
  return strip(text);
}

/** As written, but without default arguments. C needs a name for each parameter. */
function parameterList(
  selection: Selection,
  node: Node,
  open: number,
  close: number,
  words: Map<number, string>,
): string {
  const { source } = selection;
  const { tokens, brackets } = source;
  const parameters = node.children.filter(
    (one) => one.kind === K.Parameter && one.first > open && one.last < close,
  );
  const changes = [...words]
    .filter(([token]) => token > open && token < close)
    .map(([token, text]) => ({ start: tokens.start(token), end: tokens.end(token), text }));
  parameters.forEach((parameter, at) => {
    for (let token = parameter.first; token <= tokens.next(parameter.last); token++)
      if (source.word(token) === "=" && brackets.enclosing(token) === open) {
        const end = parameters[at + 1] ? tokens.previous(parameters[at + 1]!.first) : close;
        changes.push({ start: tokens.end(token - 1), end: tokens.end(tokens.previous(end)), text: "" });
        break;
      }
    if (selection.isCpp || parameter.cursor.spelling) return;
    const before = tokens.previous(Math.min(parameter.nameToken, parameter.last + 1));
    const text = `${/\w$/.test(source.word(before)) ? " " : ""}arg${at + 1}`;
    changes.push({ start: tokens.end(before), end: tokens.end(before), text });
  });
  let [text, offset] = ["", tokens.start(open)];
  for (const change of changes.sort((a, b) => a.start - b.start)) {
    if (change.start < offset) continue;
    text += textBetween(source, offset, change.start) + change.text;
    offset = change.end;
  }
  text += textBetween(source, offset, tokens.end(close));
  const aligned = `\n${" ".repeat(tokens.end(open) - lineStartAt(source, tokens.start(open)))}`;
  const lines = text.replace(new RegExp(`${aligned}(?=\\S)`, "g"), "\n\v");
  return reindent(lines, selection.indentOf(node.first), "");
}

import type { FileEdit, Refactoring } from "../../base/action.js";
import { sortedBy, uniqueBy } from "../../base/collections.js";
import { isSource } from "../../build/flags/language.js";
import { layOutFunction, reindent, textBetween, withCommentsAbove } from "../../syntax/code-style.js";
import { TokenKind } from "../../syntax/lexer.js";
import type { UnitFile } from "../ast/unit-files.js";
import { isConst } from "../clang/classes.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind, TypeKind } from "../clang/kinds.js";
import { isInMacro } from "../clang/parse.js";
import { Access, accessOf, isStaticMethod } from "../clang/traits.js";
import { elementOf } from "../clang/type-parts.js";
import { addMembers } from "./add-members.js";
import { templateHeadOf } from "./function-head.js";
import { isClass, isFunction, Node, parentsOf } from "./node.js";
import type { Selection } from "./selection.js";
import { statementRange, type Input, type StatementRange } from "./statement-range.js";
import { ancestorsOf, isArray, isReference, TypeSpeller } from "./type-speller.js";

const K = CursorKind;
const NAME = "\0";

/** Moves whole statements into a new function, or into a new method if they are in one. */
export function extractFunction(selection: Selection): Refactoring | undefined {
  const range = selection.isEmpty ? undefined : statementRange(selection);
  const home = range && homeOf(selection, range);
  if (!range || !home) return undefined;
  const { owner, inputs, output, returns } = range;
  const { style, source } = selection;
  const speller = new TypeSpeller(
    selection,
    home.isMethod ? owner.cursor.parent : parentsOf(owner.cursor).find((one) => !isClass(one)),
    home.isKnown,
  );
  const name = selection.freshName("extracted", home.classFile?.source);

  const parameters = inputs.map((input) => parameterFor(selection, speller, input));
  const result =
    returns && owner.cursor.resultType?.kind !== TypeKind.Void ? owner.cursor.resultType : output?.type;
  const resultSpeller = home.qualifier ? new TypeSpeller(selection, home.namespace, home.isKnown) : speller;
  const [type, rest] =
    (result ? resultSpeller.declare(result, NAME, !returns) : `void ${NAME}`)?.split(NAME) ?? [];
  const statements = rewritten(selection, range);
  if (parameters.includes(undefined) || type === undefined || rest || statements === undefined)
    return undefined;

  const gap = style.spacesCalls ? " " : "";
  const signature = `${name}${gap}(${parameters.join(", ") || (selection.isCpp ? "" : "void")})${home.suffix}`;
  const isPointed = (input: Input): boolean =>
    !selection.isCpp && !input.isCopy && !isArray(input.variable.type);
  const values = inputs.map((input) => (isPointed(input) ? "&" : "") + input.variable.spelling);
  const call = `${name}${home.template.names}${gap}(${values.join(", ")});`;
  const receiver = output && speller.declare(output.type, output.spelling);
  if (output && !receiver) return undefined;
  const replacement = returns
    ? returnOf(call, result !== undefined, selection.indentOf(range.first))
    : receiver
      ? `${receiver} = ${call}`
      : call;

  const lines = [reindent(statements.text, selection.indentOf(statements.first), style.indent)];
  if (output) lines.push(`return ${output.spelling};`);
  const head = {
    templates: home.template.text,
    lead: home.specifiers + type.trimEnd(),
    declarator: home.qualifier + signature,
  };
  const definition = layOutFunction(
    head,
    `{${lines.map((line) => `\n${style.indent}${line}`).join("")}\n}`,
    style,
  );
  const indent = selection.indentOf(home.before);
  const edits: (FileEdit | undefined)[] = [
    selection.insert(source.tokens.start(home.before), `${reindent(definition, "", indent)}\n\n${indent}`),
    selection.replace(statements.first, range.last, replacement),
  ];
  if (home.classFile) {
    const record = new Node(selection.files, home.classFile, owner.cursor.parent!);
    const declared = result ? speller.declare(result, signature, !returns) : `void ${signature}`;
    edits.unshift(
      addMembers(home.classFile, record, "private", [
        `${isStaticMethod(owner.cursor) ? "static " : ""}${declared};`,
      ]),
    );
  }
  if (edits.includes(undefined)) return undefined;
  return {
    title: `Extract to ${home.isMethod ? "method" : "function"}`,
    kind: "refactor.extract",
    edits: edits.flatMap((edit) => edit ?? []),
  };
}

function returnOf(call: string, hasValue: boolean, indent: string): string {
  return hasValue ? `return ${call}` : `${call}\n${indent}return;`;
}

/** Where the new function goes, and what it shares with the old one. */
interface Home {
  /** The token that it is put before. */
  before: number;
  isMethod: boolean;
  template: { text: string; names: string };
  specifiers: string;
  /** For a method that is defined outside its class: `Shape::`, the namespace of that place and the file of the class. */
  qualifier: string;
  namespace?: Cursor;
  classFile?: UnitFile;
  suffix: string;
  isKnown?: (declaration: Cursor) => boolean;
}

function homeOf(selection: Selection, { owner, nodes }: StatementRange): Home | undefined {
  const { source, files, file } = selection;
  const { cursor } = owner;
  const template = templateHeadOf(selection, owner);
  if (!template || owner.ancestors.some(isFunction) || owner.parent?.kind === K.Friend) return undefined;
  const first = declarationStart(selection, owner);
  const words = selection.wordsIn(first, owner.nameToken);
  const constant = words.find((word) => /^const(?:expr|eval)$/.test(word));
  // A class that a macro writes, as for a test, cannot be given a method.
  const isWrittenByMacro = isClass(cursor.parent) && !owner.parent && isInMacro(cursor.location);
  if (isWrittenByMacro && usesMembers(cursor.parent!, nodes)) return undefined;
  const isMethod = isClass(cursor.parent) && !isWrittenByMacro;
  const common = {
    before: withCommentsAbove(source, first),
    isMethod,
    template,
    qualifier: "",
    suffix: isMethod && isConst(cursor) ? " const" : "",
  };
  if (constant || (!template.text && words.includes("template"))) return undefined;
  const named = nodes.flatMap((node) => (node.cursor.isDeclaration ? [] : (node.cursor.referenced ?? [])));
  if (isMethod && owner.parent) return { ...common, specifiers: isStaticMethod(cursor) ? "static " : "" };

  if (!isMethod) {
    // The new function is no friend, and stands before the first declaration of the old one.
    const isPrivate = named.some((one) => one.isDeclaration && accessOf(one) > Access.Public);
    const isRecursive =
      cursor.canonical.location === cursor.location && named.some(({ usr }) => usr === cursor.usr);
    if (isPrivate || isRecursive || (!isWrittenByMacro && source.wordBefore(owner.nameToken) === "::"))
      return undefined;
    // C89 has no `inline`, but its compilers know this spelling.
    const inline = selection.isC89 ? "__inline" : "inline";
    const isShared = !isSource(file.path);
    // An inline function with external linkage may not call a static one.
    if (!selection.isCpp && words.includes("inline") && !words.includes("static")) return undefined;
    return {
      ...common,
      specifiers: !isShared ? "static " : selection.isCpp ? "inline " : `static ${inline} `,
    };
  }
  const record = cursor.parent!;
  const classFile = files.placeOf(record.location)?.file;
  const namespace = cursor.lexicalParent?.isDeclaration ? cursor.lexicalParent : undefined;
  const qualifier =
    new TypeSpeller(selection, namespace).nameOf(record) ?? writtenQualifier(selection, owner);
  if (!classFile || classFile.isSystem || template.text || record.template || !qualifier) return undefined;
  const isKnown = (declaration: Cursor): boolean => isKnownIn(selection, classFile, record, declaration);
  const specifiers = isSource(file.path) ? "" : "inline ";
  return { ...common, specifiers, qualifier: `${qualifier}::`, namespace, classFile, isKnown };
}

function usesMembers(record: Cursor, nodes: Node[]): boolean {
  const classes = new Set([record, ...ancestorsOf(record)].map(({ usr }) => usr));
  return nodes.some(
    ({ kind, cursor }) =>
      kind === K.ThisExpr || (!cursor.isDeclaration && classes.has(cursor.referenced?.parent?.usr ?? "")),
  );
}

/** That of a private nested class, which only its own definitions may name. */
function writtenQualifier({ source }: Selection, { nameToken }: Node): string | undefined {
  return /(?:\w+::)*\w+(?=::$)/.exec(source.code(Math.max(0, nameToken - 8), nameToken - 1))?.[0];
}

/** The extent of a function leaves out attributes and empty macros before it. */
function declarationStart({ source }: Selection, owner: Node): number {
  const { tokens, brackets } = source;
  let first = owner.first;
  for (let at = tokens.previous(first); at >= 0; at = tokens.previous(first)) {
    if (/^[;{}:]$/.test(source.word(at)) || tokens.kind(at) === TokenKind.DirectiveEnd) break;
    if (source.lastLineOf(at) + 1 < source.firstLineOf(first) || /BEGIN|END/.test(source.word(at))) break;
    first = brackets.opening(at) ?? at;
  }
  return first;
}

/** Whether a type can be named at the end of a class. A header is taken to know the types that it names itself. */
function isKnownIn(
  { files, file }: Selection,
  classFile: UnitFile,
  record: Cursor,
  declaration: Cursor,
): boolean {
  if (declaration.kind === K.Namespace || parentsOf(declaration).some(({ usr }) => usr === record.usr))
    return true;
  const [place, end] = [files.placeOf(declaration.canonical.location), files.placeOf(record.extent[1])];
  if (place?.file === classFile) return place.offset < end!.offset;
  if (classFile === file) return true;
  const name = declaration.spelling.replace(/^basic_/, "");
  return (
    place?.file !== file && !isClass(declaration.parent) && classFile.source.tokensSpelling(name).length > 0
  );
}

function parameterFor(
  selection: Selection,
  speller: TypeSpeller,
  { variable, uses, isCopy }: Input,
): string | undefined {
  const { type, spelling } = variable;
  if (isCopy) return speller.declare(type, spelling, true);
  if (selection.isCpp) {
    if (isArray(type) && variable.kind === K.Parameter) return undefined;
    return speller.declare(
      isReference(type) ? (elementOf(type!) ?? elementOf(type!.canonical)) : type,
      `&${spelling}`,
    );
  }
  if (!isArray(type)) return speller.declare(type, `*${spelling}`);
  // `sizeof` and `&` would see a pointer.
  const decays = (use: Node): boolean => use.ancestors.find(({ kind }) => kind !== K.ParenExpr)!.isImplicit;
  const pointer = uses[0]!.ancestors.find(({ kind }) => kind !== K.ParenExpr)!.cursor.type;
  return variable.kind === K.Variable && uses.every(decays) ? speller.declare(pointer, spelling) : undefined;
}

/** The statements with the comments that were selected above them. In C, a variable that is shared becomes a pointer. */
function rewritten(selection: Selection, range: StatementRange): { first: number; text: string } | undefined {
  const { source, question } = selection;
  const { tokens } = source;
  const start = source.tokenAt(question.range.start);
  const first = selection.startsLine(start) ? Math.min(start, range.first) : range.first;
  const pointed = selection.isCpp
    ? []
    : range.inputs.filter(({ isCopy, variable }) => !isCopy && !isArray(variable.type));
  const uses = pointed.flatMap((input) => input.uses);
  // The body of a macro may name it.
  if (uses.some((use) => source.word(use.first) !== use.cursor.spelling)) return undefined;
  let [text, offset] = ["", tokens.start(first)];
  for (const use of sortedBy(
    uniqueBy(uses, (one) => one.first),
    (one) => [one.first],
  )) {
    const token = use.first;
    const [name, after] = [source.word(token), source.wordAfter(token)];
    const isWhole = !/^(?:\.|->|\[|\(|\+\+|--)$/.test(after);
    const isAddress =
      use.parent!.kind === K.UnaryOperator &&
      use.parent!.operator === "&" &&
      source.wordBefore(token) === "&";
    const isExposed = selection.isInMacroCall(token) || source.wordBefore(token) === "/";
    const [from, to, word] = isAddress
      ? [tokens.previous(token), token, name]
      : after === "."
        ? [token, tokens.next(token), `${name}->`]
        : [token, token, isWhole && !isExposed ? `*${name}` : `(*${name})`];
    text += textBetween(source, offset, tokens.start(from)) + word;
    offset = tokens.end(to);
  }
  return { first, text: text + textBetween(source, offset, tokens.end(range.last)) };
}

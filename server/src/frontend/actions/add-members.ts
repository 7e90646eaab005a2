import type { FileEdit } from "../../base/action.js";
import { editIn, endWithComments, indentAt, styleOf } from "../../syntax/code-style.js";
import type { UnitFile } from "../ast/unit-files.js";
import { CursorKind } from "../clang/kinds.js";
import type { Node } from "./node.js";

/**
 * Adds declarations to a class, which may be in another file than the open one. Public ones end its last public
 * section. Private ones end the class, where all its types are known.
 */
export function addMembers(
  file: UnitFile,
  record: Node,
  access: "public" | "private",
  declarations: string[],
): FileEdit | undefined {
  const { source } = file;
  const { tokens, brackets } = source;
  const open = source.word(record.last) === "}" ? brackets.opening(record.last) : undefined;
  if (open === undefined) return undefined;
  const members = record.children.filter(({ first }) => first > open);
  const labels = members.filter(({ kind }) => kind === CursorKind.AccessSpecifier);
  const keyword = source
    .code(record.first, open)
    .match(/\b(?:class|struct|union)\b(?!.*>.*\b(?:class|struct) )/);
  const sections = [
    { name: keyword?.[0] === "class" ? "private" : "public", end: labels[0]?.first },
    ...labels.map(({ first }, at) => ({ name: source.word(first), end: labels[at + 1]?.first })),
  ];
  const section = (access === "public" ? sections : sections.slice(-1)).findLast(
    ({ name }) => name === access,
  );
  const end = section?.end ?? record.last;

  const indentOf = ({ first }: Node): string => indentAt(source, tokens.start(first));
  const startsLine = ({ first }: Node): boolean => source.lastLineOf(first - 1) < source.firstLineOf(first);
  const outer = indentOf(record);
  const [member, label] = [members.filter((one) => !labels.includes(one)), labels].map((all) =>
    all.find(startsLine),
  );
  const indent = member ? indentOf(member) : outer + styleOf(source).indent;
  const before = tokens.previous(end);
  const blank = /^[{:]$/.test(source.word(before)) ? "" : "\n";
  const heading = section ? "" : `\n${label ? indentOf(label) : outer}${access}:`;
  const text = blank + heading + declarations.map((line) => `\n${indent}${line}`).join("");
  const start = endWithComments(source, before);
  return source.firstLineOf(end) > source.lastLineOf(before)
    ? editIn(file, start, start, text)
    : editIn(file, start, tokens.start(end), `${text}\n${outer}`);
}

import { isAbsolute, relative, resolve } from "node:path";
import { memoize } from "../../base/collections.js";
import { Role } from "../../base/facts.js";
import { readSource } from "../../base/files/disk.js";
import { statOf } from "../../base/files/files.js";
import { isInside, realPath } from "../../base/files/paths.js";
import { MAX_SOURCE_BYTES, TOO_LARGE } from "../../base/limits.js";
import { columnConverter, convertColumn, splitLines, type Position } from "../../base/position.js";
import { UserError } from "../../base/problem.js";
import type { Reference } from "../../features/reference-list.js";
import type { Subject } from "../../features/targets.js";
import { SourceText } from "../../syntax/source-text.js";
import { Spellings } from "./spellings.js";

const ROLES = {
  definition: Role.Definition,
  declaration: Role.Declaration,
  read: Role.Read,
  write: Role.Write,
  call: Role.Call,
  address: Role.Address,
};
const MARKS = {
  inactive: Role.Inactive,
  unconfirmed: Role.Unconfirmed,
  implicit: Role.Implicit,
  expansion: Role.Expanded,
  "macro-body": Role.MacroBody,
  instantiated: Role.Instantiated,
};
/** `reference` is any other use, such as that of a type. */
export const ROLE_NAMES = [...Object.keys(ROLES), "reference"];
const MAX_TEXT = 400;

/** Lines and columns count from 1, columns in characters. */
export interface ShownPlace {
  path: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
  text: string;
  roles?: string[];
  marks?: string[];
  function?: string;
}

/** Relative paths start at `folder`. */
export function parseSubject(written: string, folder = "."): Subject {
  const [, file, line, column] =
    /^(.+?):(-?\d+)(?::(-?\d+|[\p{L}_$][\p{L}\p{N}_$]*))?:?$/su.exec(written) ?? [];
  if (file === undefined) {
    const isName = /^(?:::)?(?:[~\p{L}\p{N}_$]+::)*(?:operator\b.*|[~\p{L}_$][\p{L}\p{N}_$:]*)$/u.test(
      written,
    );
    if (!isName) throw new UserError(`"${written}" is neither FILE:LINE:COLUMN nor a name.`);
    return { name: written };
  }
  if (column === undefined)
    throw new UserError(`"${written}" has no column. Write FILE:LINE:COLUMN or FILE:LINE:NAME.`);
  const path = sourcePath(file, folder);
  const whole = readSource(path) ?? "";
  const lines = splitLines(whole);
  const text = lines[Number(line) - 1];
  if (Number(line) < 1 || Number(column) < 1)
    throw new UserError(`In "${written}", lines and columns count from 1.`);
  if (text === undefined)
    throw new UserError(`${file} has no line ${line}: it has ${lines.length - (lines.at(-1) ? 0 : 1)}.`);
  if (!/^\d/.test(column)) {
    const source = SourceText.fromText(whole);
    const token = source
      .tokensSpelling(column)
      .find((one) => source.isIdentifier(one) && source.firstLineOf(one) === Number(line) - 1);
    if (token === undefined) throw new UserError(`Line ${line} of ${file} has no name ${column}.`);
    return { path, position: source.rangeOf(token).start };
  }
  const character = convertColumn(text, Number(column) - 1, "utf-32", "utf-16");
  if (character > text.length)
    throw new UserError(`Line ${line} of ${file} has no column ${column}: it has ${[...text].length}.`);
  return { path, position: { line: Number(line) - 1, character } };
}

export function sourcePath(written: string, folder = "."): string {
  const path = resolve(folder, written);
  const stats = statOf(path);
  if (!stats) throw new UserError(`${written} does not exist.`);
  if (!stats.isFile()) throw new UserError(`${written} is not a regular file.`);
  if (stats.size > MAX_SOURCE_BYTES) throw new UserError(`${written} cannot be read: ${TOO_LARGE}.`);
  return realPath(path);
}

/** Paths in the project are relative to `folder`, or with null absolute like all others. */
export function pathShower(root: string, folder: string | null = "."): (path: string) => string {
  const spellings = new Spellings();
  spellings.addRoot(root);
  return memoize((path: string) => {
    const spelled = spellings.of(path);
    const near = folder === null ? spelled : relative(realPath(folder), spelled);
    return isInside(root, spelled) && !isAbsolute(near) ? near : spelled;
  });
}

/** For one answer: it reads each file at most once. `folder` is that of `pathShower`. */
export function placeShower(
  root: string,
  folder?: string | null,
): (place: Omit<Reference, "roles"> & { roles?: number }) => ShownPlace {
  const linesOf = memoize((path: string) => {
    const lines = splitLines(readSource(path) ?? "");
    return memoize((line: number) => ({
      text: (lines[line] ?? "").trim().slice(0, MAX_TEXT),
      convert: columnConverter(lines[line] ?? "", "utf-16", "utf-32"),
    }));
  });
  const pathOf = pathShower(root, folder);
  return ({ path, range: { start, end }, roles, container }) => {
    const columnOf = ({ line, character }: Position): number => linesOf(path)(line).convert(character) + 1;
    const { text } = linesOf(path)(start.line);
    const shown = {
      path: pathOf(path),
      line: start.line + 1,
      column: columnOf(start),
      endLine: end.line + 1,
      endColumn: columnOf(end),
      text,
    };
    return roles === undefined
      ? shown
      : { ...shown, roles: roleNamesOf(roles), marks: namesIn(MARKS, roles), function: container };
  };
}

export function formatPlace({
  path,
  line,
  column,
  text,
  roles,
  marks = [],
  function: holder,
}: ShownPlace): string {
  const use = roles && [roles.join(", ") + (holder ? ` in ${holder}` : ""), ...marks].join("; ");
  return printable(`${path}:${line}:${column}:${text && ` ${text}`}${use ? `  [${use}]` : ""}`);
}

/** A control character in a source line or a path must not reach the terminal. */
export function printable(text: string): string {
  return text.replace(/(?!\t)\p{Cc}/gu, "\uFFFD");
}

export function roleNamesOf(bits: number): string[] {
  const names = namesIn(ROLES, bits & Role.Definition ? bits & ~Role.Declaration : bits);
  return names.length > 0 ? names : ["reference"];
}

function namesIn(table: Record<string, number>, bits: number): string[] {
  return Object.entries(table).flatMap(([name, bit]) => (bits & bit ? name : []));
}

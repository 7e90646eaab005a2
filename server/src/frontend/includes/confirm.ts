import type { Command } from "../../base/command.js";
import { includesIn } from "../../syntax/includes.js";
import { SourceText } from "../../syntax/source-text.js";
import { UnitFiles, type UnitFile } from "../ast/unit-files.js";
import { Visit, type Cursor } from "../clang/cursor.js";
import { readDiagnostics, Severity } from "../clang/diagnostics.js";
import { isExtern } from "../clang/inspection.js";
import { CursorKind, TypeKind } from "../clang/kinds.js";
import { isAutomatic, isInlined } from "../clang/traits.js";
import { parametersOf } from "../clang/type-parts.js";
import type { Parser } from "../parser/parser.js";

export interface UnusedQuestion {
  command: Command;
  text: string;
  /** Those of the other files. */
  unsaved: Map<string, string>;
  /** Includes as they are written. */
  suspects: string[];
  /** The messages that the file has with them. */
  warnings: string[];
}

/** If the suspects cannot all go, this many are tried one by one. */
const MAX_TRIES = 4;
const SCOPES: number[] = [CursorKind.Namespace, CursorKind.LinkageSpec, CursorKind.UnexposedDecl];

/** The suspects without which the source compiles as before. Any of them may be removed, or all. */
export function confirmUnused(parser: Parser, question: UnusedQuestion): string[] {
  const { command, text, unsaved, warnings } = question;
  const source = SourceText.fromText(text);
  const includes = includesIn(source);
  const without = (removed: string[]): string => {
    let bytes = source.bytes;
    for (const { directive, token } of includes.filter((one) => removed.includes(one.written))) {
      const [from, to] = [source.tokens.start(directive.first), source.tokens.end(token)];
      bytes = bytes.slice(0, from) + " ".repeat(to - from) + bytes.slice(to);
    }
    return Buffer.from(bytes, "latin1").toString();
  };
  const parse = <Result>(code: string, read: (files: UnitFiles) => Result): Result => {
    const ownFlags = ["-Wimplicit-function-declaration"];
    const { unit, origin } = parser.parse(command, {
      unsaved: new Map(unsaved).set(command.file, code),
      warnings: true,
      ownFlags,
    });
    try {
      return read(new UnitFiles(unit.current, origin));
    } finally {
      unit.dispose();
    }
  };
  const isClean = (files: UnitFiles): boolean =>
    readDiagnostics(files.parse).every(
      ({ severity, message, option, location }) =>
        warnings.includes(message) ||
        option.startsWith("-Wunused") ||
        (severity < Severity.Error &&
          files.placeOf(location)?.file !== files.main &&
          !/implicit|undef/.test(option)),
    );

  // After all the others, each brings in only what nothing else does. The reverse order shows if one needs another.
  const reordered =
    without(question.suspects) +
    question.suspects
      .toReversed()
      .map((written) => `\n#include ${written}`)
      .join("");
  const { isWhole, active } = parse(`${reordered}\n`, (files) => ({
    isWhole: isClean(files),
    active: withEffects(files),
  }));
  const suspects = question.suspects.filter((written) => !active.includes(written));
  if (suspects.length === 0 || (isWhole && parse(without(suspects), isClean))) return suspects;

  const confirmed: string[] = [];
  for (const written of suspects.toReversed().slice(0, MAX_TRIES))
    if (
      parse(without([written]), isClean) &&
      (confirmed.length === 0 || parse(without([...confirmed, written]), isClean))
    )
      confirmed.unshift(written);
  return confirmed;
}

/** The includes that bring in a declaration which acts without being named. */
function withEffects(files: UnitFiles): string[] {
  const { source } = files.main;
  const lineOf = (file: UnitFile): string | undefined => {
    const include = files.includeOf(file);
    if (include?.file !== files.main) return include && lineOf(include.file);
    return source.word(source.tokens.indexFrom(include.offset));
  };
  const found = new Set<string | undefined>();
  files.parse.root.visit((node) => {
    const file = node.isDeclaration ? files.placeOf(node.location)?.file : undefined;
    if (!file || file.isSystem || file === files.main) return Visit.Next;
    if (SCOPES.includes(node.kind)) return Visit.Descend;
    const isElsewhere = (other: Cursor | undefined): boolean => {
      const home = other && files.placeOf(other.location)?.file;
      return home !== undefined && lineOf(home) !== lineOf(file);
    };
    if (actsUnnamed(node, isElsewhere)) found.add(lineOf(file));
    return Visit.Next;
  });
  return [...found].flatMap((written) => written ?? []);
}

/** A definition that other units link to, an object with a constructor, or something that a template may pick. */
function actsUnnamed(node: Cursor, isElsewhere: (declaration: Cursor | undefined) => boolean): boolean {
  const { kind, type } = node;
  if (kind === CursorKind.Variable) {
    const isConstant = type?.canonical.isConst && type.canonical.kind !== TypeKind.Record;
    return !isExtern(node) && !isConstant && (isAutomatic(node) || type?.canonical.kind === TypeKind.Record);
  }
  if (kind === CursorKind.Function || kind === CursorKind.Method) {
    if (node.isDefinition && !isInlined(node) && (isAutomatic(node) || isExtern(node))) return true;
    const classes = parametersOf(type!).flatMap(
      (parameter) => parameter.canonical.innermost.declaration ?? [],
    );
    return /^(?:operator\b|swap$|PrintTo$)/.test(node.spelling) && classes.every(isElsewhere);
  }
  return kind !== CursorKind.ClassTemplate && isElsewhere(node.template);
}

import { append, lowerBound } from "../../base/collections.js";
import type { MacroDefinition } from "../../base/entity.js";
import { Assembler, type AssemblySymbol } from "../../syntax/assembler.js";
import { codeOf, dialectOf, statementsIn, type Dialect, type Statement } from "../../syntax/assembly.js";
import { readMacro } from "../../syntax/macro-directives.js";
import { expandMacroCall } from "../../syntax/macro-expansion.js";
import { SourceText } from "../../syntax/source-text.js";
import { Visit, type Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import type { AstMacro } from "./macros.js";
import type { UnitFile } from "./unit-files.js";
import type { UnitScan } from "./unit-scan.js";

/** A statement as it is written. */
export interface Line extends Statement {
  file: UnitFile;
  isInactive: boolean;
  /** The words that are left of it once macros are expanded. Undefined if that is not known. */
  words?: Set<string>;
  /** The names that it defines. */
  defines: string[];
}

/** A statement is expanded as the body of a macro that no code can name. */
const STATEMENT = "$statement$";

const units = new WeakMap<UnitScan, AssembledUnit>();

/** What an assembly unit defines. libclang has preprocessed it, and the rest is read from the text. */
export class AssembledUnit {
  readonly dialect: Dialect;
  /** Where each file uses macros of the preprocessor. */
  readonly macroOffsets = new Map<UnitFile, number[]>();
  private readonly assembler = new Assembler<Line>();
  private readonly lines = new Map<UnitFile, Line[]>();
  private readonly lastDefinitions = new Map<string, Cursor>();

  private constructor(private readonly scan: UnitScan) {
    this.dialect = dialectOf(scan.parse.targetTriple);
    scan.parse.root.visit((node) => {
      if (node.kind === CursorKind.MacroDefinition) this.lastDefinitions.set(node.spelling, node);
      return node.isDeclaration ? Visit.Stop : Visit.Next;
    });
    // What a flag includes comes first.
    const { files } = scan;
    for (const file of files.all) if (file !== files.main && !files.includeOf(file)) this.read(file);
    this.read(files.main);
    for (const [name, { sites }] of this.symbols) for (const line of sites) line.defines.push(name);
  }

  static of(scan: UnitScan): AssembledUnit {
    if (!units.has(scan)) units.set(scan, new AssembledUnit(scan));
    return units.get(scan)!;
  }

  get symbols(): ReadonlyMap<string, AssemblySymbol<Line>> {
    return this.assembler.symbols;
  }

  linesOf(file: UnitFile): Line[] {
    return this.lines.get(file) ?? [];
  }

  private read(file: UnitFile): void {
    if (this.lines.has(file)) return;
    const { source } = file;
    const { macros, includes } = this.scan.of(file);
    const calls = [...macros.keys()].flatMap((offset): [number, number][] => {
      const token = source.tokens.indexFrom(offset);
      const end = source.brackets.directiveAt(token) ? undefined : source.callEnd(token);
      return end === undefined ? [] : [[offset, source.tokens.end(end)]];
    });
    const code = codeOf(source, this.dialect, calls);
    const inactive = this.scan.files.inactiveSpans(file);
    const lines = statementsIn(code).map((statement): Line => {
      const isInactive = inactive.some(([start, end]) => start <= statement.start && statement.start < end);
      return { ...statement, file, isInactive, defines: [] };
    });
    this.lines.set(file, lines);
    const used = new Map<Line, AstMacro[]>();
    for (const [offset, macro] of macros) {
      const directive = source.brackets.directiveAt(source.tokens.indexFrom(offset))?.name ?? "";
      // The preprocessor does not know the assembler's comments.
      if (code[offset] !== " " || /^(?:(?:el)?if|include)/.test(directive))
        append(this.macroOffsets, file, offset);
      const line = lines[lowerBound(lines.length, (at) => lines[at]!.end <= offset)];
      if (line && line.start <= offset && code[offset] !== " ") append(used, line, macro);
    }
    const due = includes.toSorted((a, b) => b.offset - a.offset);
    const includeUpTo = (offset: number): void => {
      while (due.length > 0 && due.at(-1)!.offset < offset) {
        const { target } = due.pop()!;
        if (target) this.read(target);
      }
    };
    for (const line of lines) {
      includeUpTo(line.start);
      if (line.isInactive) continue;
      const written = code.slice(line.start, line.end);
      const expanded = used.has(line) ? this.expand(written, used.get(line)!) : written;
      const words = this.assembler.read(expanded ?? written, line);
      if (expanded !== undefined && !expanded.endsWith("…")) line.words = words;
    }
    includeUpTo(Infinity);
  }

  /** `used` are the macros that the statement names. Of any other, the unit's last definition is taken. */
  private expand(statement: string, used: AstMacro[]): string | undefined {
    const lookUp = (name: string): MacroDefinition | undefined => {
      // To the assembler's preprocessor, `$` is no part of a name.
      if (name === STATEMENT) return { body: statement.replace(/(?<![\w$])\$/g, "$ ") };
      const last = this.lastDefinitions.get(name);
      const macro = used.find((one) => one.name === name) ?? (last && this.scan.macros.definedBy(last));
      return macro && definitionOf(macro);
    };
    return expandMacroCall(STATEMENT, lookUp);
  }
}

function definitionOf({ place, predefinition = "" }: AstMacro): MacroDefinition {
  const source = place?.file.source ?? new SourceText(predefinition);
  return readMacro(source, source.tokens.indexFrom(place?.offset ?? 0));
}

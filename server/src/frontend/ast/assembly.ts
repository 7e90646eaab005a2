import { decodeBytes } from "../../base/encoding.js";
import type { Declaration, EntityId, EntityKind } from "../../base/entity.js";
import { assemblyId, nameId, Role, type Occurrence } from "../../base/facts.js";
import { hash53 } from "../../base/hash.js";
import { isHeader } from "../../build/flags/language.js";
import { wordSet } from "../../build/flags/options.js";
import type { AssemblySymbol } from "../../syntax/assembler.js";
import { isRegister, operandsOf, type Word } from "../../syntax/assembly.js";
import { AssembledUnit, type Line } from "./assembled-unit.js";
import { commentOn } from "./describe.js";
import { recordIncludes, recordPredefinition } from "./directives.js";
import { nameAt, type FactsBuilder } from "./facts-builder.js";
import { RemainingNames } from "./remaining-names.js";
import type { UnitScan } from "./unit-scan.js";

const CALLS = /^(?:[a-z]?call[a-z]?|[lr]?jmpq?|blx?|b|b\.w|jalr?|j|jsr|bsr|tail|brasl)$/i;
/** Their operands are words of their own. */
const NAMES_NOTHING = wordSet(`
  .section .pushsection .arch .arch_extension .cpu .fpu .syntax .option .machine .attribute .intel_syntax .att_syntax
  .cfi_sections .cfi_startproc .loc .file .macro .irp .irpc
`);
/** These stand between functions as often as in them. */
const PREPARES = wordSet(`
  .globl .global .weak .hidden .extern .type .align .balign .p2align .text .data .bss .section .thumb_func
`);
const KINDS = { code: "function", data: "variable", constant: "variable", macro: "macro" } as const;

/** The facts of a file that is read as assembly. */
export function recordAssembly(scan: UnitScan, builder: FactsBuilder): FactsBuilder {
  recordIncludes(scan, builder);
  if (!builder.own.declarationsOnly) new AssemblyRecorder(scan, builder).record();
  new RemainingNames(scan, builder).recordDirectives();
  return builder;
}

/**
 * A global name is stored by its spelling, since the text does not tell whether C declares it as a function or as a
 * variable. Any other is an entity of the file that defines it.
 */
class AssemblyRecorder {
  private readonly unit: AssembledUnit;
  private readonly macroOffsets: number[];
  private enclosing: Declaration | undefined;

  constructor(
    private readonly scan: UnitScan,
    private readonly builder: FactsBuilder,
  ) {
    this.unit = AssembledUnit.of(scan);
    this.macroOffsets = (this.unit.macroOffsets.get(builder.file) ?? []).toSorted((a, b) => b - a);
  }

  record(): void {
    const { file } = this.builder;
    for (const line of this.unit.linesOf(file)) {
      // What a header skips is mostly C.
      if (line.isInactive && isHeader(file.path)) continue;
      const words = [...line.labels, ...operandsOf(line)];
      for (const name of line.defines) this.define(name, line, words);
      this.recordMacrosBefore(line.end);
      const head = line.head?.name ?? "";
      if (this.enclosing && !PREPARES.has(head))
        this.enclosing.extent.end = file.source.lines.position(line.end);
      if (line.head && this.unit.symbols.get(head)?.kind === "macro") this.use(line.head, line, 0);
      for (const word of NAMES_NOTHING.has(head) ? [] : words) {
        const isLabel = line.labels.includes(word);
        // A macro may only paste its argument into another name.
        if (!(line.words?.has(word.name) ?? true)) continue;
        this.use(word, line, !isLabel && CALLS.test(head) ? Role.Call : 0);
      }
    }
    this.recordMacrosBefore(Infinity);
  }

  private recordMacrosBefore(end: number): void {
    const { builder, macroOffsets } = this;
    const { macros } = this.scan.of(builder.file);
    while (macroOffsets.length > 0 && macroOffsets.at(-1)! < end) {
      const start = macroOffsets.pop()!;
      const macro = macros.get(start)!;
      const name = builder.file.textAt(start, Buffer.byteLength(macro.name));
      this.add({ name, start }, { entity: macro.id, kind: "macro", roles: 0, container: this.enclosing?.id });
      recordPredefinition(builder, builder.file.source.tokens.indexFrom(start), macro);
    }
  }

  private define(name: string, line: Line, words: Word[]): void {
    const { file } = this.builder;
    const { source } = file;
    const symbol = this.unit.symbols.get(name)!;
    const written = words.find((word) => word.name === name && !this.isMacro(word));
    const site = written ? this.spelling(written, symbol) : (line.head ?? line.labels[0]);
    if (!site || (!written && !symbol.linkage)) return;
    const { id, kind, name: shown } = this.entityOf(name, symbol);
    const roles = Role.Declaration | Role.Definition | (written ? 0 : Role.Expanded);
    const linkage = Role.Symbol | (symbol.linkage === "weak" ? Role.Weak : 0);
    this.add(
      site,
      symbol.linkage ? { entity: nameId(shown), roles: roles | linkage } : { entity: id, kind, roles },
    );
    const token = source.tokens.indexFrom(site.start);
    const declaration: Declaration = {
      id,
      name: shown,
      kind,
      scope: "",
      range: source.lines.range(site.start, site.start + site.name.length),
      extent: source.lines.range(line.start, line.end),
      isDefinition: true,
      signature: decodeBytes(file.textAt(line.start, line.end - line.start)).replace(/\s+/g, " "),
      comment: commentOn(nameAt(file, token), kind, kind === "label", [line.start, line.end]),
      ...(!symbol.linkage && { internal: true }),
      ...(kind === "label" && { local: true }),
    };
    this.builder.declare(file, declaration);
    if (kind !== "label" && symbol.kind !== "constant")
      this.enclosing = kind === "variable" ? undefined : declaration;
  }

  private use(word: Word, line: Line, access: number): void {
    const { builder, unit } = this;
    const symbol = unit.symbols.get(word.name);
    const [home] = symbol?.sites ?? [];
    if (this.isMacro(word) || (!symbol && unit.dialect.hasBareRegisters && isRegister(word.name))) return;
    const site = this.spelling(word, symbol);
    const container = PREPARES.has(line.head?.name ?? "") ? undefined : this.enclosing?.id;
    const roles = access | (line.isInactive ? Role.Inactive | Role.Unconfirmed : 0);
    if (symbol && home && !symbol.linkage) {
      // Units share a header's facts, so those must not depend on the source that includes it.
      if (home.file !== builder.file && home.file === this.scan.files.main) return;
      const { id, kind } = this.entityOf(word.name, symbol);
      this.add(site, { entity: id, kind, roles, container });
    } else if (!word.name.startsWith(".") && (line.isInactive || word.name.startsWith(unit.dialect.prefix))) {
      this.add(site, { entity: nameId(decodeBytes(site.name)), roles: roles | Role.Symbol, container });
    }
  }

  private entityOf(
    written: string,
    symbol: AssemblySymbol<Line>,
  ): { id: EntityId; kind: EntityKind; name: string } {
    const name = decodeBytes(this.spelling({ name: written, start: 0 }, symbol).name);
    if (symbol.linkage) return { id: assemblyId(name), kind: KINDS[symbol.kind], name };
    const isLabel = written.startsWith(".") || (symbol.kind === "code" && !symbol.isTyped);
    const kind = isLabel && symbol.kind !== "macro" ? "label" : KINDS[symbol.kind];
    return { id: hash53(`.${written}`, symbol.sites[0]!.file.keyHash), kind, name };
  }

  /** Without the dot of a local label, which is a token of its own, or the prefix that C names get. */
  private spelling({ name, start }: Word, symbol: AssemblySymbol<Line> | undefined): Word {
    const prefix = symbol?.sites.length && !symbol.linkage ? "." : this.unit.dialect.prefix;
    const length = name.startsWith(prefix) && name !== prefix ? prefix.length : 0;
    return { name: name.slice(length), start: start + length };
  }

  private isMacro({ start }: Word): boolean {
    return this.scan.of(this.builder.file).macros.has(start);
  }

  private add({ name, start }: Word, use: Omit<Occurrence, "range">): void {
    const { file } = this.builder;
    const { tokens, lines } = file.source;
    this.builder.add(nameAt(file, tokens.indexFrom(start)), use, lines.range(start, start + name.length));
  }
}

import { digest } from "../../base/hash.js";
import type { Position } from "../../base/position.js";
import { hollowOut, unchangedIn, type Stretch } from "../../syntax/hollow.js";
import { unneededParts } from "../../syntax/parts.js";
import { SourceText } from "../../syntax/source-text.js";
import { callsTemplateAt, closedBodies, isInTemplate, touchesToken } from "../ast/bodies.js";
import { looseParts, type LoosePart } from "../ast/loose-parts.js";
import { statementsBefore } from "../ast/statements.js";
import type { UnitFile } from "../ast/unit-files.js";
import type { UnitScan } from "../ast/unit-scan.js";
import { readDiagnostics, Severity } from "../clang/diagnostics.js";

/** The text of a whole parse, and what a draft of a later text can do without. */
export interface DraftBasis {
  bytes: string;
  bodies: Stretch[];
  parts: LoosePart[];
  /** Those in the body around an offset that declare nothing for it. None once the unit has been parsed again. */
  statementsBefore(offset: number): Stretch[];
}

/** Parses the file with this text, in its lean unit or in its own. Undefined if that cannot be done. */
export type ParseDraft = (text: string, isLean: boolean) => [UnitScan, UnitFile] | undefined;

export function draftBasisOf(scan: UnitScan, file: UnitFile): DraftBasis {
  const bodies = closedBodies(scan, file);
  const parts = looseParts(scan, file, bodies);
  return { bytes: file.source.bytes, bodies, parts, statementsBefore: statementFinder(scan, file, bodies) };
}

/** It holds on to the files, and not to the whole survey. */
function statementFinder(
  { parse, files }: UnitScan,
  file: UnitFile,
  bodies: Stretch[],
): DraftBasis["statementsBefore"] {
  return (offset) => {
    const body = bodies.find(({ start, end }) => start < offset && offset < end);
    return body && parse.isAlive ? statementsBefore(files, file, body, offset) : [];
  };
}

/** An edited text, of which as little is parsed as will tell what the name at one position means. */
export class Draft {
  readonly contentHash: string;
  readonly source: SourceText;
  private readonly offset: number;
  private readonly line: Stretch;

  constructor(
    private readonly basis: DraftBasis,
    text: string,
    position: Position,
  ) {
    const contents = Buffer.from(text);
    this.contentHash = digest(contents);
    this.source = SourceText.of(this.contentHash, contents);
    const { lines } = this.source;
    this.offset = lines.offset(position);
    this.line = {
      start: lines.offset({ line: position.line, character: 0 }),
      end: lines.offset({ line: position.line, character: contents.length }),
    };
  }

  /** Undefined if only a whole parse can tell. */
  parse(parseDraft: ParseDraft, hasLeanUnit: boolean): [UnitScan, UnitFile] | undefined {
    const { basis, source, offset } = this;
    const bodies = unchangedIn(basis.bytes, basis.bodies, source, offset);
    let parts = unneededParts(source, unchangedIn(basis.bytes, basis.parts, source, offset), bodies);
    for (let isLean = hasLeanUnit; isLean || bodies.length + parts.length > 0;) {
      const text = Buffer.from(hollowOut(source.bytes, bodies, parts), "latin1").toString();
      const found = parseDraft(text, isLean);
      if (!found || hasErrors(found[0]) || isInTemplate(...found, offset)) return undefined;
      const missesPart = this.usesAny(...found, parts);
      // Only the template's body tells whether it is a factory.
      const missesBody = isLean && callsTemplateAt(...found, offset);
      if (!missesPart && !missesBody) return found;
      if (missesPart) parts = [];
      if (missesBody) isLean = false;
    }
    return undefined;
  }

  /** A macro, an operator or a constructor call can lead to a definition without spelling its name. */
  private usesAny(scan: UnitScan, file: UnitFile, parts: LoosePart[]): boolean {
    const { uses, macros } = scan.of(file);
    const isOnLine = (offset: number): boolean => offset >= this.line.start && offset <= this.line.end;
    const isMacro = (start: number): boolean => touchesToken(file, start, this.offset);
    // C declares a missing function itself, and libclang reports no use of that.
    if (!scan.origin.isCpp && [...macros.keys()].some(isMacro)) return parts.length > 0;
    return uses.some(
      ({ offset, entity }) => isOnLine(offset) && parts.some(({ entities }) => entities.includes(entity.id)),
    );
  }
}

/** Code that mattered after all would be missed by the compiler. */
function hasErrors({ parse }: UnitScan): boolean {
  return readDiagnostics(parse).some(({ severity, option }) => severity >= Severity.Error && !option);
}

import { isDeepStrictEqual } from "node:util";
import { LRUCache } from "lru-cache";
import type { Diagnostic } from "../../base/diagnostic.js";
import type { AstQuestion, Explanation } from "../../base/explanation.js";
import { digest } from "../../base/hash.js";
import type { InlayHint } from "../../base/inlay-hint.js";
import { literalPattern } from "../../base/patterns.js";
import type { Position, Range } from "../../base/position.js";
import { UserError } from "../../base/problem.js";
import { isAssembly } from "../../build/flags/language.js";
import { includeContext } from "../../syntax/preamble.js";
import { SourceText } from "../../syntax/source-text.js";
import { diagnosticsFor } from "../ast/diagnostics.js";
import { Externals } from "../ast/externals.js";
import { recordFacts } from "../ast/extract.js";
import { FactsBuilder } from "../ast/facts-builder.js";
import { possibleFactoryCalls } from "../ast/forwarding.js";
import { inlayHints } from "../ast/inlay-hints.js";
import { resolveName } from "../ast/resolve-name.js";
import { UnitFiles, type Reading, type Span, type UnitFile, type UnitOrigin } from "../ast/unit-files.js";
import { UnitScan } from "../ast/unit-scan.js";
import { releaseFreeMemory } from "../clang/memory.js";
import { evaluateAtEnd } from "../explain/evaluate.js";
import { explain } from "../explain/explain.js";
import { explainWithBodies } from "../explain/with-bodies.js";
import { otherInputs } from "../parser/inputs.js";
import type { ParsedUnit, Parser } from "../parser/parser.js";
import { isIntact, pchReader, removePch } from "../pch/cache.js";
import { findPreamble, preambleKey } from "../preamble/cache.js";
import { writtenIncludes } from "../preamble/include-chain.js";
import { addLeadingLines, originBehind, type OpenParse, type Preamble } from "../preamble/preamble.js";
import { parseByRecipe, textBehind, type Recipe } from "../preamble/recipe.js";
import { ownFacts } from "./full-parse.js";
import type { AstFacts, AstJob, AstResult, FactsJob } from "./protocol.js";

/** A unit holds its whole preamble in memory, and one that was dropped is soon back from the cache. */
const MAX_UNITS = 4;

interface OpenUnit {
  parsed: ParsedUnit;
  recipe: Recipe;
  preamble: Preamble | undefined;
  /** While these stay the same, a reparse will do. */
  preambleKey: string;
  includeContext: string;
  readPreamble: (path: string) => Reading | undefined;
  /** The preamble was made for leading lines that were being typed. */
  isPassing: boolean;
  /** Of the latest parse. */
  origin: UnitOrigin;
  job: AstJob;
}

/** The translation units of open files. */
export class OpenUnits {
  private readonly units = new LRUCache<string, OpenUnit>({
    max: MAX_UNITS,
    dispose: ({ parsed }) => parsed.unit.dispose(),
  });
  /** Completion may still be using the last one that was replaced. */
  private obsolete: Preamble | undefined;

  constructor(private readonly parser: Parser) {}

  parse(job: AstJob): AstResult {
    const { file: path } = job.command;
    const source = SourceText.fromText(job.text);
    const earlier = this.units.get(path);
    const canReparse =
      earlier &&
      !job.isInvalid &&
      !isAssembly(job.command.language) &&
      earlier.preambleKey === preambleKey(this.parser, { ...job, source }) &&
      isDeepStrictEqual(earlier.recipe.command.arguments, (job.host ?? job.command).arguments) &&
      earlier.includeContext === includeContext(source) &&
      (!earlier.preamble || isIntact(earlier.preamble));
    if (
      canReparse &&
      earlier.parsed.unit.reparse(new Map([...earlier.parsed.transcoded, ...textsFor(earlier, job)]))
    )
      return { diagnostics: this.accept(earlier, job).diagnostics };

    this.units.delete(path);
    const { key, preamble: found, stamps, isNew = false } = findPreamble(this.parser, { ...job, source });
    if (isNew) releaseFreeMemory();
    const preamble = found === "hosted" ? undefined : found;
    if (earlier?.isPassing && earlier.preamble?.file !== preamble?.file) {
      if (this.obsolete && this.obsolete.file !== preamble?.file) removePch(this.obsolete.file);
      this.obsolete = earlier.preamble;
    }
    const command = found === "hosted" ? job.host! : job.command;
    const recipe: Recipe = {
      path,
      command,
      preamble: preamble && {
        file: preamble.file,
        stamp: preamble.stamp,
        text: preamble.text,
        blank: preamble.blank,
      },
    };
    const parsed = parseByRecipe(this.parser, recipe, {
      unsaved: textsFor({ recipe, preamble }, job),
      warnings: true,
    });
    const unit: OpenUnit = {
      parsed,
      recipe,
      preamble,
      preambleKey: key,
      includeContext: includeContext(source),
      readPreamble: preamble ? pchReader(preamble, job.unsaved) : () => undefined,
      isPassing: isNew && !job.isSaved,
      origin: parsed.origin,
      job,
    };
    this.units.set(path, unit);
    const { diagnostics, files, own } = this.accept(unit, job);
    const read = files.all.filter((file) => file !== own);
    const hasErrors = diagnostics.some(({ severity }) => severity === "error");
    const written = {
      files,
      origin: unit.origin,
      of: (file: UnitFile) => writtenIncludes(files, file, hasErrors),
    };
    const headers = [...(preamble?.files ?? []), ...read].map(({ path, contentHash }) => ({
      path,
      contentHash,
    }));
    const inputs = [...(preamble?.otherInputs ?? []), ...otherInputs(written, command, [own, ...read])];
    return {
      diagnostics,
      built: { recipe, headers, otherInputs: inputs, stamps, isPreambleNew: isNew, dropped: parsed.dropped },
    };
  }

  facts({ path, position, withHeaders }: FactsJob): AstFacts | undefined {
    const unit = this.units.get(path);
    if (!unit) return undefined;
    const partial = position && factsAt(unit, position, withHeaders);
    const { scan, builder } = partial ?? factsOfFile(unit, withHeaders);
    const { file } = builder;
    const calls = unit.preamble && scan.origin.isCpp ? possibleFactoryCalls(scan, file) : [];
    return {
      ...ownFacts(scan, file, builder),
      position: partial && position,
      factoryCalls: calls.map(({ offset }) => file.source.lines.position(offset)),
    };
  }

  explain({ path, position, expansion }: AstQuestion & { path: string }): Explanation | null | undefined {
    const unit = this.units.get(path);
    if (!unit) return undefined;
    if (unit.parsed.unit.current.isAssembly) return null;
    const scan = new UnitScan(unit.parsed.unit.current, unit.origin);
    if (expansion === undefined) {
      const found = explain(scan, scan.files.find(path)!, position);
      if (!found?.needsBodies) return found ?? null;
      const texts = new Map(unit.job.unsaved).set(path, unit.job.text);
      return explainWithBodies(this.parser, unit.recipe, texts, position) ?? found;
    }
    const shown = evaluateAtEnd(this.parser, unit.recipe, textsFor(unit, unit.job), expansion);
    return { range: { start: position, end: position }, shown, types: [] };
  }

  inlayHints({ path, range }: { path: string; range: Range }): InlayHint[] | undefined {
    const unit = this.units.get(path);
    if (unit?.parsed.unit.current.isAssembly) return [];
    const files = unit && new UnitFiles(unit.parsed.unit.current, unit.origin);
    return files && inlayHints(files, files.find(path)!, range);
  }

  /** Undefined if the file's unit is not held. */
  with<Result>(path: string, use: (unit: OpenParse) => Result): Result | undefined {
    const unit = this.units.get(path);
    if (!unit) return undefined;
    const { parsed, origin, recipe, preamble } = unit;
    return use({ scan: new UnitScan(parsed.unit.current, origin), command: recipe.command, preamble });
  }

  close(path: string): void {
    this.units.delete(path);
  }

  /** Takes note of a new parse of `job`'s text. */
  private accept(
    unit: OpenUnit,
    job: AstJob,
  ): { diagnostics: Diagnostic[]; files: UnitFiles; own: UnitFile } {
    const { parsed, preamble, recipe } = unit;
    const { path } = recipe;
    unit.job = job;
    const contents = Buffer.from(job.text);
    const reading = { contents, hash: digest(contents), isSystem: false };
    const origin = {
      ...parsed.origin,
      diskHashes: new Map(parsed.origin.diskHashes).set(path, job.contentHash),
    };
    unit.origin = preamble
      ? originBehind(preamble, origin, (file) => (file === path ? reading : unit.readPreamble(file)))
      : origin;

    const files = new UnitFiles(parsed.unit.current, unit.origin);
    const own = files.find(path);
    if (!own) {
      this.close(path);
      throw new UserError("libclang did not read it");
    }
    const leading = (preamble?.diagnostics ?? []).map((diagnostic) => ({
      ...diagnostic,
      notes: diagnostic.notes.map((note) =>
        note.location.path === preamble!.standIn ? { ...note, location: { ...note.location, path } } : note,
      ),
    }));
    // As the main file, a system header would get the warnings that it is otherwise spared.
    const diagnostics = preamble?.isSystemHeader
      ? []
      : [...leading, ...diagnosticsFor(parsed.unit.current, files, own)];
    return { diagnostics, files, own };
  }
}

/** The preamble has its own copy of the unsaved files that it read. */
function textsFor(
  { recipe, preamble }: Pick<OpenUnit, "recipe" | "preamble">,
  { text, unsaved }: AstJob,
): Map<string, string> {
  const texts = new Map(unsaved);
  for (const { path, isDecoded } of preamble?.files ?? []) if (isDecoded) texts.delete(path);
  return texts.set(recipe.path, textBehind(recipe, text));
}

interface Extraction {
  scan: UnitScan;
  builder: FactsBuilder;
}

function factsOfFile({ parsed, origin, preamble, recipe }: OpenUnit, withHeaders: boolean): Extraction {
  const scan = new UnitScan(parsed.unit.current, origin).readAll();
  if (preamble) addLeadingLines(scan, preamble);
  const file = scan.files.find(recipe.path)!;
  const builder = recordFacts(scan, new FactsBuilder(file), false);
  if (withHeaders)
    new Externals(scan, builder, (other) => other !== file).record(0, file.source.tokens.count - 1);
  return { scan, builder };
}

/** The name at a position and what it leads to. Undefined if only the facts of the whole file will do. */
function factsAt(
  { parsed, origin, recipe }: OpenUnit,
  position: Position,
  withHeaders: boolean,
): Extraction | undefined {
  // A file inside a host may be read several times.
  if (recipe.command.file !== recipe.path || isAssembly(recipe.command.language)) return undefined;
  const scan = new UnitScan(parsed.unit.current, origin);
  const file = scan.files.main;
  const builder = new FactsBuilder(file);
  builder.own.declarationsOnly = false;
  const token = resolveName(scan, builder, position);
  if (token === undefined) return undefined;
  if (token < 0) return { scan, builder };
  new Externals(scan, builder, (other) => withHeaders || other === file).record(token, token, {
    withNestedMacros: true,
  });
  // An inactive branch may declare the name too.
  const isLocal = builder.at(token).every(({ entity }) => builder.declarationOf(entity)?.local);
  const word = new RegExp(`(?<!\\w)${literalPattern(file.source.tokens.spelling(token))}(?!\\w)`);
  const isNamedIn = (span: Span): boolean => word.test(file.source.bytes.slice(...span));
  return !isLocal && scan.files.inactiveSpans(file).some(isNamedIn) ? undefined : { scan, builder };
}

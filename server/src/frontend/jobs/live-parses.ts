import { isDeepStrictEqual } from "node:util";
import type { Command } from "../../base/command.js";
import type { Variant } from "../../base/facts.js";
import { digest } from "../../base/hash.js";
import { UserError } from "../../base/problem.js";
import { packFacts } from "../../index/packing.js";
import type { Store } from "../../index/store.js";
import { TokenKind, Tokens } from "../../syntax/lexer.js";
import { diagnosticsFor, summarizeErrors } from "../ast/diagnostics.js";
import { extractFacts } from "../ast/extract.js";
import type { AstMacro } from "../ast/macros.js";
import { UnitFiles, type Reading, type UnitFile } from "../ast/unit-files.js";
import type { UnitScan } from "../ast/unit-scan.js";
import { indexParse } from "../clang/indexing.js";
import type { TranslationUnit } from "../clang/translation-unit.js";
import { Draft, draftBasisOf, type DraftBasis, type ParseDraft } from "../parser/drafts.js";
import { otherInputs } from "../parser/inputs.js";
import type { ParsedUnit, Parser } from "../parser/parser.js";
import type { QueriedUnit } from "../parser/queried-unit.js";
import type { DraftJob, LeanJob, LiveJob, LiveResult, VariantFacts } from "./protocol.js";

/** The share of the memory setting that one worker may fill with parsed units. */
const MEMORY_SHARE = 1 / 4;

interface LiveParse extends ParsedUnit {
  command: Command;
  /** The open file is not the main one. */
  isHosted: boolean;
  /** While this stays the same, an edit changes nothing in other files. */
  includes: string;
  /** The files that an edit leaves as they are. */
  settled?: Map<string, Reading>;
  /** The macros from the compiler and the command line that the file has used. */
  predefined?: Map<string, AstMacro>;
  draftBasis?: DraftBasis;
  /** A second unit, for drafts alone. */
  lean?: TranslationUnit;
}

/** The translation units of open files, in the order of their last use. */
export class LiveParses {
  private readonly parses = new Map<string, LiveParse>();
  private edits = 0;

  constructor(private readonly parser: Parser) {}

  update(job: LiveJob, store: Store): LiveResult {
    const earlier = this.parses.get(job.path);
    const includes = includesOf(job.text);
    this.parses.delete(job.path);
    if (earlier && !job.isStale && earlier.includes === includes) {
      const found = this.resurvey(earlier, job.path, job.unsaved);
      if (found) {
        this.parses.set(job.path, earlier);
        return this.resultFor(earlier, ...found);
      }
    }
    if (earlier) dispose(earlier);
    this.makeRoom();
    const parse = { ...this.open(job, earlier), includes };
    this.parses.set(job.path, parse);
    return this.readAll(parse, job, store);
  }

  /** The unit then needs an `update`. */
  draft({ path, text, unsaved, position }: DraftJob): VariantFacts | undefined {
    const parse = this.parses.get(path);
    if (!parse?.draftBasis || parse.includes !== includesOf(text)) return undefined;
    const draft = new Draft(parse.draftBasis, text, position);
    const origin = {
      ...parse.origin,
      diskHashes: new Map([...(parse.origin.diskHashes ?? []), [path, draft.contentHash]]),
      draft: { path, source: draft.source },
    };
    const parseDraft: ParseDraft = (hollow, isLean) => {
      const unit = isLean ? parse.lean! : parse.unit;
      const found = this.resurvey({ ...parse, unit, origin }, path, new Map(unsaved).set(path, hollow));
      if (!found) this.close(path);
      return found;
    };
    const found = draft.parse(parseDraft, parse.lean !== undefined);
    return found && this.ownFacts(...found);
  }

  /** Each reparse of a C++ unit instantiates anew what the virtual functions of its headers need. A lean one does not. */
  addLeanUnit({ path, unsaved }: LeanJob): boolean {
    const parse = this.parses.get(path);
    if (!parse?.draftBasis || parse.lean || !parse.origin.isCpp || this.isFull) return false;
    parse.lean = this.parser.parse(parse.command, { unsaved, preamble: true, lean: true }).unit;
    // The first pass reports the whole preamble, which no draft should wait for.
    indexParse(parse.lean.current, () => {});
    return true;
  }

  unitOf(path: string): QueriedUnit | undefined {
    const parse = this.parses.get(path);
    return parse && { ...parse, path };
  }

  close(path: string): void {
    const parse = this.parses.get(path);
    if (parse) dispose(parse);
    this.parses.delete(path);
  }

  private get isFull(): boolean {
    return process.memoryUsage.rss() > this.parser.setup.memoryMB * MEMORY_SHARE * 2 ** 20;
  }

  private makeRoom(): void {
    const [oldest] = this.parses.keys();
    // Freed memory is reused but seldom returned, so one goes for each that comes.
    if (this.isFull && oldest) this.close(oldest);
  }

  /** A header is parsed alone, where a preamble makes edits fast, if that gives it the meaning that it has in its host. */
  private open(job: LiveJob, earlier: LiveParse | undefined): Omit<LiveParse, "includes"> {
    const { command, host, path, unsaved } = job;
    const parseAlone = (own: Command): Omit<LiveParse, "includes"> => ({
      ...this.parser.parse(own, { unsaved, preamble: true, warnings: true }),
      command: own,
      isHosted: false,
    });
    if (command && !(host && earlier?.isHosted)) {
      const alone = parseAlone(command);
      const isBeingEdited = earlier !== undefined && unsaved.has(path);
      if (!host || isBeingEdited || standsAlone(alone, job)) return alone;
      alone.unit.dispose();
    }
    const hosted = {
      ...this.parser.parse(host!, { unsaved, warnings: true }),
      command: host!,
      isHosted: true,
    };
    if (new UnitFiles(hosted.unit.current, hosted.origin).find(path)) return hosted;
    hosted.unit.dispose();
    return parseAlone(command ?? { ...host!, file: path });
  }

  private resurvey(
    parse: LiveParse,
    path: string,
    unsaved: Map<string, string>,
  ): [UnitScan, UnitFile] | undefined {
    if (!parse.unit.reparse(new Map([...parse.transcoded, ...unsaved]))) return undefined;
    const scan = this.parser.scan(parse, parse.settled);
    const file = scan.files.find(path);
    if (!file) return undefined;
    if (parse.isHosted) scan.readPreprocessingRecord();
    else scan.probePreprocessing(file, parse.predefined);
    return [scan, file];
  }

  private readAll(parse: LiveParse, job: LiveJob, store: Store): LiveResult {
    const scan = this.parser.scan(parse).readPreprocessingRecord();
    const own = scan.files.find(job.path);
    if (!own) throw new UserError("libclang did not read it");
    const others = [...this.parser.variantsIn(scan, parse.command)].filter(([file]) => file !== own);
    if (!parse.isHosted) parse.settled = new Map(others.map(([file]) => [file.path, file.reading]));
    parse.predefined = new Map(
      [...scan.of(own).macros.values()].flatMap((macro) => (macro.place ? [] : [[macro.name, macro]])),
    );
    const variants = others.map(([, variant]) => variant);
    const known = new Set([
      ...job.known,
      ...store.knownFingerprints(variants.map(({ fingerprint }) => fingerprint)),
    ]);
    const extracted = others.flatMap(([file, variant]) =>
      known.has(variant.fingerprint) ? [] : this.extract(scan, file, variant),
    );
    return {
      ...this.resultFor(parse, scan, own),
      others: { variants, inputs: otherInputs(scan, parse.command), extracted },
    };
  }

  private resultFor(parse: LiveParse, scan: UnitScan, file: UnitFile): LiveResult {
    // A header's macros can change what other files declare, which is found from its whole facts.
    if (!parse.isHosted && file.isSource) parse.draftBasis = draftBasisOf(scan, file);
    return {
      own: this.ownFacts(scan, file),
      diagnostics: diagnosticsFor(scan.parse, scan.files, file),
      dropped: parse.dropped,
    };
  }

  private ownFacts(scan: UnitScan, file: UnitFile): VariantFacts {
    const { path, contentHash } = file;
    const variant = { path, contentHash, fingerprint: digest(`${path}|${process.pid}|${this.edits++}`) };
    return this.extract(scan, file, variant, false);
  }

  private extract(
    scan: UnitScan,
    file: UnitFile,
    variant: Variant,
    declarationsOnly?: boolean,
  ): VariantFacts {
    return {
      variant,
      facts: extractFacts(scan, file, declarationsOnly).map((facts) => packFacts(scan.origin.root, facts)),
    };
  }
}

function dispose({ unit, lean }: LiveParse): void {
  unit.dispose();
  lean?.dispose();
}

function standsAlone({ unit, origin }: ParsedUnit, { inactiveInHost }: LiveJob): boolean {
  const files = new UnitFiles(unit.current, origin);
  const { main } = files;
  const inactive = files.inactiveSpans(main).map((span) => main.source.lines.range(...span));
  return summarizeErrors(unit.current, files).count === 0 && isDeepStrictEqual(inactive, inactiveInHost);
}

/** The leading directives, which libclang precompiles, and any later includes. */
function includesOf(text: string): string {
  const tokens = new Tokens(text.slice(0, 1 << 16));
  let end = 0;
  for (
    let token = tokens.next(-1);
    tokens.kind(token) === TokenKind.DirectiveStart;
    token = tokens.next(token)
  ) {
    while (tokens.kind(token) !== TokenKind.DirectiveEnd) token++;
    end = tokens.end(token);
  }
  return [text.slice(0, end), ...(text.slice(end).match(/^[ \t]*#[ \t]*i(?:nclude|mport).*/gm) ?? [])].join(
    "\n",
  );
}

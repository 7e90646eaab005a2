import { digest } from "../../base/hash.js";
import { isSource } from "../../build/flags/language.js";
import { packFacts } from "../../index/packing.js";
import type { Store } from "../../index/store.js";
import { diagnosticsFor } from "../ast/diagnostics.js";
import { recordFacts } from "../ast/extract.js";
import { FactsBuilder } from "../ast/facts-builder.js";
import type { UnitFile } from "../ast/unit-files.js";
import { UnitScan } from "../ast/unit-scan.js";
import { otherInputs } from "../parser/inputs.js";
import type { Parser } from "../parser/parser.js";
import type { FullParseJob, FullParseResult, VariantFacts } from "./protocol.js";
import { packedFactsOf } from "./store-unit.js";

let serial = 0;

/** Parses a file in its host, if that reads it, and describes what the index lacks of the unit. */
export function parseFully(parser: Parser, store: Store, job: FullParseJob): FullParseResult {
  const path = job.command.file;
  const command = job.host ?? job.command;
  const parsed = parser.parse(command, {
    unsaved: new Map(job.unsaved).set(path, job.text),
    warnings: true,
    isHeader: !isSource(command.file),
  });
  try {
    const diskHashes = new Map(parsed.origin.diskHashes).set(path, job.contentHash);
    const scan = new UnitScan(parsed.unit.current, {
      ...parsed.origin,
      diskHashes,
    }).readAll();
    const own = scan.files.find(path);
    if (!own) return parseFully(parser, store, { ...job, host: undefined });
    const others = [...parser.variantsIn(scan, command)].filter(([file]) => file !== own);
    const variants = others.map(([, variant]) => variant);
    const known = new Set([
      ...job.known,
      ...store.knownFingerprints(variants.map(({ fingerprint }) => fingerprint)),
    ]);
    return {
      own: ownFacts(scan, own, recordFacts(scan, new FactsBuilder(own), false)),
      others: variants,
      extracted: others.flatMap(([file, variant]) =>
        known.has(variant.fingerprint) ? [] : { variant, facts: packedFactsOf(store, scan, file) },
      ),
      otherInputs: otherInputs(scan, command),
      diagnostics: diagnosticsFor(scan.parse, scan.files, own),
    };
  } finally {
    parsed.unit.dispose();
  }
}

/** An open file's facts get a fingerprint that no others have. */
export function ownFacts(
  { origin }: UnitScan,
  { path, contentHash }: UnitFile,
  builder: FactsBuilder,
): VariantFacts {
  return {
    variant: { path, contentHash, fingerprint: digest(`${path}|${process.pid}|${serial++}`) },
    facts: builder.finish().map((facts) => packFacts(origin.root, facts)),
  };
}

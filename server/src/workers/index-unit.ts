import { summarizeErrors } from "../ast/diagnostics.js";
import { extractFacts } from "../ast/extract.js";
import { variantsOf } from "../ast/fingerprint.js";
import { otherInputs } from "./inputs.js";
import { packFacts } from "../index/packing.js";
import type { Store } from "../index/store.js";
import { putUnit } from "../index/writer.js";
import { memoize } from "../model/collections.js";
import type { Variant } from "../model/facts.js";
import type { Parser } from "./parser.js";
import type { IndexJob, IndexResult } from "./protocol.js";

/** Parses one unit and stores it, describing only the variants that no other unit has brought. */
export function indexUnit(parser: Parser, store: Store, { key, command, replaces }: IndexJob): IndexResult {
  const parsed = parser.parse(command);
  try {
    const survey = parser.survey(parsed).readPreprocessingRecord();
    const files = new Map(
      [...variantsOf(survey, parser.saltFor(command))].map(([file, variant]) => [variant, file]),
    );
    const variants = [...files.keys()];
    const factsOf = memoize((variant: Variant) =>
      extractFacts(survey, files.get(variant)!).map((facts) => packFacts(store.root, facts)),
    );
    // Before the transaction, so that other workers need not wait for it.
    const known = store.knownFingerprints(variants.map(({ fingerprint }) => fingerprint));
    for (const variant of variants) if (!known.has(variant.fingerprint)) factsOf(variant);

    const inputs = otherInputs(survey, command);
    const { count, first } = summarizeErrors(survey.parse, survey.files);
    putUnit(
      store,
      { key, path: command.file, errors: count, firstError: first, variants, inputs, replaces },
      factsOf,
    );
    return { dropped: parsed.dropped };
  } finally {
    parsed.unit.dispose();
  }
}

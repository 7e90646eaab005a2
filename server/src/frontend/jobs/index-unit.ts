import { basename } from "node:path";
import { deserialize } from "node:v8";
import type { FileFacts, Variant } from "../../base/facts.js";
import { Disk } from "../../base/files/disk.js";
import { UserError } from "../../base/problem.js";
import { packFacts, type PackedFacts } from "../../index/packing.js";
import type { Store } from "../../index/store.js";
import { summarizeErrors } from "../ast/diagnostics.js";
import { extractFacts } from "../ast/extract.js";
import { variantMaker, variantsOf } from "../ast/fingerprint.js";
import { otherInputs } from "../parser/inputs.js";
import type { Parser } from "../parser/parser.js";
import { isCurrent, isIntact, readPch, UNCHECKED } from "../pch/cache.js";
import { OutcomeCheck, type Refusal } from "../pch/check.js";
import { SharedHeader, useKey, type Manifest } from "../pch/shared-header.js";
import { omissionsOf, saltOfJob, skipsInstantiations } from "./focus.js";
import type { IndexJob, IndexResult } from "./protocol.js";
import {
  MissingVariantError,
  packedFactsOf,
  storedFactsOf,
  storeUnit,
  type Extractors,
} from "./store-unit.js";

const STALE: Refusal = { reason: "the shared header is out of date", isStale: true };

/** A worker does the units of one header after another, so one is kept. */
let latest: { header: SharedHeader; isCurrent: () => boolean; epoch: number } | undefined;

/** Parses one unit and stores it. */
export function indexUnit(parser: Parser, store: Store, job: IndexJob): IndexResult {
  if (!job.shared) return indexPlainly(parser, store, job);
  let result: IndexResult | Refusal;
  try {
    const header = openHeader(store, job.shared);
    result = header ? indexBehindHeader(parser, store, job, header) : STALE;
  } catch (error) {
    if (!(error instanceof MissingVariantError || error instanceof UserError)) throw error;
    result = { reason: error.message };
  }
  return "reason" in result ? { ...indexPlainly(parser, store, job), refusal: result } : result;
}

function indexPlainly(parser: Parser, store: Store, job: IndexJob): IndexResult {
  const { key, command, replaces } = job;
  const parsed = parser.parse(command, { skipsInstantiations: skipsInstantiations(job) });
  try {
    const scan = parser.scan(parsed);
    const { count, first } = summarizeErrors(scan.parse, scan.files);
    const unit = {
      key,
      path: command.file,
      errors: count,
      firstError: first,
      variants: [],
      inputs: otherInputs(scan, command),
      replaces,
    };
    const variants = [...variantsOf(scan, variantMaker(scan, saltOfJob(parser, job)))];
    storeUnit(
      store,
      unit,
      new Map(variants.map(([file, variant]) => [variant, () => packedFactsOf(store, scan, file)])),
      omissionsOf(scan, job),
    );
    return { dropped: parsed.dropped };
  } finally {
    parsed.unit.dispose();
  }
}

/** Undefined if one of its files has changed, or the store has lost their facts. */
function openHeader(
  store: Store,
  { file, epoch }: NonNullable<IndexJob["shared"]>,
): SharedHeader | undefined {
  if (latest?.header.manifest.file === file && isIntact(latest.header.manifest)) {
    if (latest.epoch === epoch || latest.isCurrent()) return Object.assign(latest, { epoch }).header;
  }
  latest = undefined;
  const kept = readPch<Manifest>(file);
  const isUsable = (): boolean => {
    const fingerprints = kept!.pch.variants.map(({ fingerprint }) => fingerprint);
    // The facts of files that no unit turned out to include are dropped.
    return (
      isCurrent(kept!, new Disk()) && 2 * store.knownFingerprints(fingerprints).size >= fingerprints.length
    );
  };
  if (kept && isUsable())
    latest = { header: new SharedHeader(kept.pch, store.root), isCurrent: isUsable, epoch };
  return latest?.header;
}

/** `hidden` are macros of the header that the unit must not see. */
function indexBehindHeader(
  parser: Parser,
  store: Store,
  job: IndexJob,
  header: SharedHeader,
  hidden = header.manifest.standIns,
): IndexResult | Refusal {
  const { key, command, replaces } = job;
  const { manifest } = header;
  if (header.variants.has(command.file))
    return { reason: "the shared header includes it", culprit: command.file };
  const parsed = parser.parse(header.commandFor(command, hidden), {
    precompiled: manifest.file,
    ownFlags: UNCHECKED,
    skipsInstantiations: skipsInstantiations(job),
  });
  try {
    if (!isIntact(manifest)) return STALE;
    const scan = parser.scan(parsed, { get: header.read });
    const variantOf = variantMaker(scan, saltOfJob(parser, job), header.graph);
    const orders = header.ordersOf(scan, command, hidden, (file) => variantOf(file).fingerprint);
    const check = new OutcomeCheck(orders);
    if (check.intruders.size > 0 && check.isCurable && hidden === manifest.standIns) {
      parsed.unit.dispose();
      return indexBehindHeader(parser, store, job, header, [...hidden, ...check.intruders]);
    }
    const { first } = summarizeErrors(scan.parse, scan.files);
    if (check.refusal ?? first) return check.refusal ?? { reason: first! };
    const reached = new Set([...orders.plain.logs.keys()].map(({ script }) => script.path));
    const { moved, inputs } = header.searchedBy(command);
    const culprit = [...moved].find((path) => reached.has(path));
    if (culprit) return { reason: `${basename(culprit)} would include another header`, culprit };

    const shared = [...reached].flatMap((path) => header.variants.get(path) ?? []);
    const unit = {
      key,
      path: command.file,
      errors: 0,
      variants: shared.filter(({ path }) => !check.corrections.has(path)),
      inputs: [...inputs, ...otherInputs(scan, command)],
      replaces,
    };
    const extractors: Extractors = new Map();
    const add = (
      variant: Variant,
      extract: () => FileFacts[],
      more: () => PackedFacts[] = () => [],
    ): void => {
      const corrections = check.corrections.get(variant.path);
      const fingerprint = corrections?.fingerprint(variant.fingerprint) ?? variant.fingerprint;
      extractors.set({ ...variant, fingerprint }, () => {
        const all = extract();
        corrections?.apply(
          all.find(({ path }) => path === variant.path)!,
          scan.files.precompiledAt(variant.path),
        );
        return [...all.map((facts) => packFacts(store.root, facts)), ...more()];
      });
    };
    for (const variant of shared)
      if (check.corrections.has(variant.path)) add(variant, () => storedFactsOf(store, variant));
    const { main, all } = scan.files;
    const own = scan.of(main);
    own.uses = own.uses.filter(
      ({ file, entity, offset }) =>
        file === main || (reached.has(file.path) && !header.usesIn(file.path).has(useKey(entity.id, offset))),
    );
    const instantiations = (): PackedFacts[] =>
      (deserialize(Buffer.from(manifest.instantiations, "base64")) as PackedFacts[]).filter(({ path }) =>
        reached.has(path),
      );
    for (const file of all) {
      // A header that was entered again only to be skipped has the facts of its first reading.
      const isNew = !header.variants.has(file.path) || file.isSystem || scan.of(file).uses.length > 0;
      if (isNew && reached.has(file.path))
        add(variantOf(file), () => extractFacts(scan, file), file === main ? instantiations : undefined);
    }
    storeUnit(store, unit, extractors, omissionsOf(scan, job));
    return { dropped: parsed.dropped };
  } finally {
    parsed.unit.dispose();
  }
}

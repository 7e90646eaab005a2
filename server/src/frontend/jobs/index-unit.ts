import { readSource } from "../../base/files/disk.js";
import { UserError } from "../../base/problem.js";
import type { Store } from "../../index/store.js";
import { ownDefines } from "../../index/unit-groups.js";
import { summarizeErrors } from "../ast/diagnostics.js";
import { variantMaker, variantsOf } from "../ast/fingerprint.js";
import { otherInputs } from "../parser/inputs.js";
import type { Parser } from "../parser/parser.js";
import { precompiledFile, readManifest, useKey } from "../pch/manifest.js";
import { earlyClash, OrderCheck } from "../pch/order.js";
import { outlineOf, recentOutline } from "../pch/outline.js";
import { DEFINED_EARLY, type IndexJob, type IndexResult } from "./protocol.js";
import { MissingVariantError, storeUnit } from "./store-unit.js";

/** A unit may mean something else behind its group's precompiled header. */
class Doubt extends Error {}

/** Parses one unit and stores it. */
export function indexUnit(parser: Parser, store: Store, job: IndexJob): IndexResult {
  try {
    return job.shared ? indexBehindHeader(parser, store, job, job.shared) : indexPlainly(parser, store, job);
  } catch (error) {
    const isHeadersFault =
      error instanceof Doubt || error instanceof MissingVariantError || error instanceof UserError;
    if (!job.shared || !isHeadersFault) throw error;
    return { ...indexPlainly(parser, store, job), unshared: error.message };
  }
}

function indexPlainly(parser: Parser, store: Store, { key, command, replaces }: IndexJob): IndexResult {
  const parsed = parser.parse(command);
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
    storeUnit(store, scan, parser.variantsIn(scan, command), unit);
    return { dropped: parsed.dropped };
  } finally {
    parsed.unit.dispose();
  }
}

function indexBehindHeader(
  parser: Parser,
  store: Store,
  { key, command, replaces }: IndexJob,
  shared: string,
): IndexResult {
  const { manifest, tables, witnesses } = readManifest(shared);
  const clash = earlyClash(tables, readSource(command.file) ?? "");
  if (clash) throw new Doubt(`${clash} ${DEFINED_EARLY}`);
  const parsed = parser.parse(command, { precompiled: precompiledFile(shared) });
  try {
    const scan = parser.scan(parsed, manifest.readings);
    const { files } = scan;
    const { first } = summarizeErrors(scan.parse, files);
    if (first) throw new Doubt(first);
    const variantOf = variantMaker(scan, parser.saltFor(command), manifest.graph);
    const check = new OrderCheck({
      shared: tables,
      witnesses,
      root: manifest.root,
      forced: manifest.forced,
      own: files.all.map((file) =>
        file === files.main ? outlineOf(scan, file) : recentOutline(scan, file, variantOf(file)),
      ),
      main: files.main.path,
      ownDefines: ownDefines(command, manifest.arguments),
    });
    const { doubt } = check;
    if (doubt) throw new Doubt(doubt);

    const reached = new Set(check.reached);
    const main = scan.of(files.main);
    main.uses = main.uses.filter(
      ({ file, entity, offset }) =>
        reached.has(file.path) && !manifest.uses.get(file.path)?.has(useKey(entity.id, offset)),
    );
    const variants = [...reached].flatMap((path) => manifest.variants.get(path) ?? []);
    const unit = {
      key,
      path: command.file,
      errors: 0,
      variants,
      inputs: [...manifest.inputs, ...otherInputs(scan, command)],
      replaces,
    };
    const instantiations = manifest.instantiations.filter(({ path }) => reached.has(path));
    storeUnit(store, scan, variantsOf(scan, variantOf), unit, instantiations);
    return { dropped: parsed.dropped };
  } finally {
    parsed.unit.dispose();
  }
}

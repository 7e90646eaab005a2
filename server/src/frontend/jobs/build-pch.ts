import { writeFileSync } from "node:fs";
import { serialize } from "node:v8";
import type { Command } from "../../base/command.js";
import { stampOf } from "../../base/files/files.js";
import { realPath } from "../../base/files/paths.js";
import { digest } from "../../base/hash.js";
import { version } from "../../base/version.js";
import type { Store } from "../../index/store.js";
import { MIN_GROUP } from "../../index/unit-groups.js";
import { includeGraphOf } from "../ast/fingerprint.js";
import { predefinitionsOf } from "../ast/macros.js";
import type { UnitFiles } from "../ast/unit-files.js";
import { UnitScan } from "../ast/unit-scan.js";
import { readDiagnostics, Severity } from "../clang/diagnostics.js";
import { otherInputs, searchesIn } from "../parser/inputs.js";
import type { Parser } from "../parser/parser.js";
import { beside, keepPch, pchFileFor, removePch, savePch } from "../pch/cache.js";
import { chooseHeaders, headerText, type Choice } from "../pch/choice.js";
import { scriptOf, Slots } from "../pch/script.js";
import { useKey, type Manifest } from "../pch/shared-header.js";
import type { ShareJob, ShareResult } from "./protocol.js";
import { packedFactsOf, storeVariants } from "./store-unit.js";

/** Each attempt leaves out the headers that did not compile in the one before. */
const MAX_ATTEMPTS = 3;

/** Precompiles the headers that many of the units include, and stores their facts. */
export function share(parser: Parser, store: Store, { units, avoided }: ShareJob): ShareResult {
  const choice = chooseHeaders(store.root, units, avoided);
  const members = choice.members.map(({ key }) => key);
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    if (members.length < MIN_GROUP || choice.includes.length === 0) break;
    const built = build(parser, store, choice);
    if (typeof built === "string") return { members, file: built };
    if (built.size === 0) break;
    choice.includes = choice.includes.filter((_, at) => !built.has(at));
  }
  return { members };
}

/** Returns the file, or else the positions of the includes that have errors. */
function build(parser: Parser, store: Store, choice: Choice): string | Set<number> {
  const { salt, libclang, root } = parser.setup;
  const { language, directory, arguments: args } = choice.command;
  const text = headerText(root, choice);
  const file = pchFileFor(
    digest(JSON.stringify([version, salt, libclang, root, language, directory, args, text])),
  );
  writeFileSync(beside(file, "h"), text);
  const command = { ...choice.command, file: realPath(beside(file, "h")) };
  const start = Date.now();
  const parsed = parser.parse(command, { toSave: true });
  try {
    const scan = new UnitScan(parsed.unit.current, parsed.origin);
    const errors = readDiagnostics(scan.parse).filter(
      ({ severity, location }) => severity >= Severity.Error && location,
    );
    if (errors.length > 0 || parsed.transcoded.size > 0 || !savePch(parsed.unit, file)) {
      removePch(file);
      return new Set(errors.flatMap(({ location }) => includeBehind(scan.files, location) ?? []));
    }
    keepPch(describeHeader(parser, store, scan.readAll(), command, choice, file), start);
    return file;
  } finally {
    parsed.unit.dispose();
  }
}

/** The position of the header's include that has led to a location. */
function includeBehind(files: UnitFiles, location: number): number | undefined {
  let place = files.placeOf(location);
  while (place && place.file !== files.main) place = files.includeOf(place.file);
  return place && place.file.textAt(0, place.offset + 4).split(/^#if /m).length - 2;
}

/** Also stores the facts of its files. */
function describeHeader(
  parser: Parser,
  store: Store,
  scan: UnitScan,
  command: Command,
  choice: Choice,
  file: string,
): Manifest {
  const { files } = scan;
  const { main, all } = files;
  const headers = all.filter((one) => one !== main);
  const variants = parser.variantsIn(scan, command);
  variants.delete(main);
  storeVariants(
    store,
    new Map(
      [...variants].map(([header, variant]) => [
        variant,
        () => packedFactsOf(store, scan, header).filter(({ path }) => path !== main.path),
      ]),
    ),
  );
  const slots = new Slots();
  return {
    file,
    stamp: stampOf(file),
    files: all.map(({ path, contentHash, isSystem }) => ({ path, contentHash, isSystem, isDecoded: false })),
    otherInputs: otherInputs(scan, command, headers).filter(({ path }) => !main.path.startsWith(path)),
    command,
    root: main.path,
    standIns: [...choice.standIns.keys()],
    predefined: predefinitionsOf(scan.parse),
    forced: files.inclusions.flatMap(({ file: one, from }) =>
      one !== main && (from === undefined || !files.placeOf(from)) ? one.path : [],
    ),
    scripts: all.map((one) => scriptOf(scan, one, slots)),
    names: slots.names,
    ids: slots.ids,
    searches: searchesIn(scan, headers),
    variants: [...variants.values()],
    graph: [...includeGraphOf(scan)],
    instantiations: serialize(packedFactsOf(store, scan, main).slice(1)).toString("base64"),
    uses: headers
      .filter(({ isSystem }) => scan.origin.isCpp && !isSystem)
      .map((one) => [one.path, scan.of(one).uses.map(({ entity, offset }) => useKey(entity.id, offset))]),
  };
}

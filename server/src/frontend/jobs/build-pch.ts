import { writeFileSync } from "node:fs";
import type { Store } from "../../index/store.js";
import { summarizeErrors } from "../ast/diagnostics.js";
import { includeGraphOf } from "../ast/fingerprint.js";
import { otherInputs } from "../parser/inputs.js";
import type { Parser } from "../parser/parser.js";
import { chooseHeaders } from "../pch/choice.js";
import { precompiledFile, useKey, writeManifest } from "../pch/manifest.js";
import { outlineOf } from "../pch/outline.js";
import type { Jobs, ShareJob } from "./protocol.js";
import { packedFactsOf, storeUnit } from "./store-unit.js";

/** Precompiles the headers that many of a group's units include, and stores their facts. */
export function share(parser: Parser, store: Store, job: ShareJob): ReturnType<Jobs["share"]> {
  const { key, path, sources, systemOnly } = job;
  const headers = chooseHeaders(store.root, job.command, sources, systemOnly);
  if (headers.length === 0) return undefined;
  const command = { ...job.command, file: `${path}.h` };
  writeFileSync(
    command.file,
    headers.map((header) => `#if __has_include(${header})\n#include ${header}\n#endif\n`).join(""),
  );
  const parsed = parser.parse(command, { toSave: true });
  try {
    const scan = parser.scan(parsed);
    const { files } = scan;
    const { main } = files;
    if (parsed.transcoded.size > 0 || summarizeErrors(scan.parse, files).count > 0) return undefined;
    if (!parsed.unit.save(precompiledFile(path))) return undefined;

    const variants = parser.variantsIn(scan, command);
    variants.delete(main);
    storeUnit(store, scan, variants, { key, path: command.file, errors: 0, variants: [], inputs: [] });
    const own = files.all.filter(({ isSystem }) => !isSystem);
    writeManifest(path, {
      root: main.path,
      arguments: command.arguments,
      forced: files.inclusions.flatMap(({ file, from }) =>
        file !== main && (from === undefined || !files.placeOf(from)) ? file.path : [],
      ),
      outlines: files.all.map((file) => outlineOf(scan, file)),
      variants: new Map([...variants.values()].map((variant) => [variant.path, variant])),
      readings: new Map(files.all.map((file) => [file.path, file.reading])),
      inputs: otherInputs(
        scan,
        command,
        files.all.filter((file) => file !== main),
      ),
      graph: includeGraphOf(scan),
      instantiations: packedFactsOf(store, scan, main).slice(1),
      uses: new Map(
        own.map((file) => [
          file.path,
          new Set(scan.of(file).uses.map(({ entity, offset }) => useKey(entity.id, offset))),
        ]),
      ),
    });
    return { hasProjectHeaders: headers.some((header) => header.startsWith('"')) };
  } finally {
    parsed.unit.dispose();
  }
}

import { join } from "node:path";
import type { Diagnostic } from "../../base/diagnostic.js";
import { CacheFile } from "../../base/files/cache-file.js";
import { cacheHome } from "../../base/files/cache-home.js";
import type { Disk } from "../../base/files/disk.js";
import { digest } from "../../base/hash.js";
import { version } from "../../base/version.js";
import type { Units } from "../../index/units.js";
import type { Documents } from "../open-files/documents.js";
import type { SavedParse } from "../open-files/live-file.js";

interface Written {
  unitKey: string;
  diagnostics: Diagnostic[];
  inputs: [path: string, hash: string, stamp?: string][];
}

/** The diagnostics of files as they are saved, so that a reopened file shows them before it is parsed. */
export class CachedDiagnostics {
  constructor(
    private readonly root: string,
    private readonly disk: Disk,
    private readonly documents: Documents,
  ) {}

  /** Undefined unless the command and every input are as they were. */
  read(path: string, units: Units): Diagnostic[] | undefined {
    const text = this.fileFor(path).read()?.toString();
    if (text === undefined) return undefined;
    const { unitKey, diagnostics, inputs } = JSON.parse(text) as Written;
    if ((units.of(path)[0] ?? units.get(unitKey))?.key !== unitKey) return undefined;
    this.disk.remember(
      new Map(inputs.flatMap(([input, hash, stamp]) => (stamp ? [[input, { hash, stamp }]] : []))),
    );
    return inputs.every(([input, hash]) => this.documents.hashOf(input) === hash) ? diagnostics : undefined;
  }

  write(path: string, { unitKey, diagnostics, inputs }: SavedParse): void {
    const stamped = [...inputs].map(([input, hash = ""]): Written["inputs"][number] => {
      const known = this.disk.stampOf(input);
      return known?.hash === hash ? [input, hash, known.stamp] : [input, hash];
    });
    const bytes = Buffer.from(JSON.stringify({ unitKey, diagnostics, inputs: stamped } satisfies Written));
    const file = this.fileFor(path);
    if (!file.read()?.equals(bytes)) file.write(bytes);
  }

  private fileFor(path: string): CacheFile {
    return new CacheFile(
      join(cacheHome(), "diagnostics", digest(JSON.stringify([this.root, path]))),
      version,
    );
  }
}

import { readFileSync, writeFileSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
import type { IncludeGraph } from "../ast/fingerprint.js";
import type { Reading } from "../ast/unit-files.js";
import type { PackedFacts } from "../../index/packing.js";
import type { Input, Variant } from "../../base/facts.js";
import type { Outline } from "./outline.js";
import { Tables } from "./tables.js";
import { Witnesses } from "./witnesses.js";

/** All that a unit needs to know of a precompiled header, so that it need not survey those files. */
export interface Manifest {
  /** The text that lists the headers. */
  root: string;
  arguments: readonly string[];
  forced: string[];
  outlines: Outline[];
  variants: Map<string, Variant>;
  readings: Map<string, Reading>;
  inputs: Input[];
  graph: IncludeGraph;
  /** What the templates that the headers instantiate themselves call. In a plain parse that is the main file's. */
  instantiations: PackedFacts[];
  /** For each of the project's files, `useKey` of all that it names, which an instantiation only repeats. */
  uses: Map<string, Set<number>>;
}

export const precompiledFile = (path: string): string => `${path}.pch`;

export function useKey(entity: number, offset: number): number {
  return (entity % 2 ** 26) * 2 ** 27 + offset;
}

export function writeManifest(path: string, manifest: Manifest): void {
  writeFileSync(`${path}.manifest`, serialize(manifest));
}

interface Loaded {
  manifest: Manifest;
  tables: Tables;
  witnesses: Witnesses;
}

let latest: (Loaded & { path: string }) | undefined;

/** A worker does one group after another, so one is kept. */
export function readManifest(path: string): Loaded {
  if (latest?.path !== path) {
    const manifest = deserialize(readFileSync(`${path}.manifest`)) as Manifest;
    const tables = new Tables(manifest.outlines);
    latest = { path, manifest, tables, witnesses: new Witnesses(tables) };
  }
  return latest;
}

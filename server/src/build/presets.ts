import path from "node:path";
import { isFile, readOptionalFile } from "../base/files/files.js";
import type { Inputs } from "./inputs.js";
import { parseLenientJson } from "../base/json-list.js";

export const PRESET_FILES = ["CMakeUserPresets.json", "CMakePresets.json"];

type Fields = Record<string, unknown>;

/** The build folders that the CMake presets of `project` name. They need not exist. */
export function presetFolders(project: string, inputs: Inputs): string[] {
  const presets = readPresets(project, inputs);
  return [...presets].flatMap(([name, preset]) => {
    const lineage = lineageOf(preset, presets);
    const inherited = (field: string): string | undefined => strings(lineage.map((each) => each[field]))[0];
    const environment = Object.assign({}, ...lineage.map((each) => each.environment).reverse()) as Fields;
    const macros: Fields = {
      sourceDir: project,
      fileDir: project,
      sourceParentDir: path.dirname(project),
      sourceDirName: path.basename(project),
      presetName: name,
      generator: inherited("generator"),
      hostSystemName:
        process.platform === "win32" ? "Windows" : process.platform === "darwin" ? "Darwin" : "Linux",
      dollar: "$",
    };
    const expand = (text: string): string =>
      text.replace(/\$(p?env)?\{(\w+)\}/g, (_, kind: string | undefined, key: string) => {
        const values = !kind ? [macros[key]] : [kind === "env" && environment[key], process.env[key]];
        return strings(values)[0] ?? "";
      });
    const folder = inherited("binaryDir");
    // Twice, because a variable's value may hold macros.
    return folder && !preset.hidden ? [path.resolve(project, expand(expand(folder)))] : [];
  });
}

function readPresets(project: string, inputs: Inputs): Map<string, Fields> {
  const presets = new Map<string, Fields>();
  const files = new Set(PRESET_FILES.map((name) => path.join(project, name)));
  for (const file of files) {
    if (!isFile(file)) continue;
    inputs.addContent(file);
    const { configurePresets, include } = (parseLenientJson(readOptionalFile(file)).value ?? {}) as Fields;
    for (const preset of [configurePresets].flat() as (Fields | undefined)[]) {
      if (typeof preset?.name === "string") presets.set(preset.name, preset);
    }
    for (const other of strings([include].flat())) files.add(path.resolve(path.dirname(file), other));
  }
  return presets;
}

/** The preset and those that it inherits from, the most binding first. */
function lineageOf(preset: Fields, presets: Map<string, Fields>, seen = new Set<Fields>()): Fields[] {
  if (seen.has(preset)) return [];
  seen.add(preset);
  const parents = strings([preset.inherits].flat()).map((name) => presets.get(name));
  return [preset, ...parents.flatMap((parent) => (parent ? lineageOf(parent, presets, seen) : []))];
}

function strings(values: unknown[]): string[] {
  return values.filter((value) => typeof value === "string");
}

import path from "node:path";
import { isFile, readOptionalFile } from "../base/files/files.js";
import { parseLenientJson } from "../base/json-list.js";
import type { BuildInputs } from "./inputs.js";

export const PRESET_FILES = ["CMakeUserPresets.json", "CMakePresets.json"];

type Fields = Record<string, unknown>;

/** The build folders that the CMake presets of `project` name. They need not exist. */
export function presetFolders(project: string, inputs: BuildInputs): string[] {
  const presets = readPresets(project, inputs);
  return [...presets].flatMap(([name, preset]) => {
    const chain = inheritanceChain(preset, presets);
    const inherited = (field: string): string | undefined => strings(chain.map((each) => each[field]))[0];
    const environment = Object.assign({}, ...chain.map((each) => each.environment).reverse()) as Fields;
    const macros: Fields = {
      presetName: name,
      generator: inherited("generator"),
    };
    const expand = (text: string): string => expandMacros(text, project, macros, environment);
    const folder = inherited("binaryDir");
    // Expand twice, because a variable's value may contain macros.
    return folder && !preset.hidden ? [path.resolve(project, expand(expand(folder)))] : [];
  });
}

function expandMacros(text: string, project: string, own: Fields = {}, environment: Fields = {}): string {
  const macros: Fields = {
    sourceDir: project,
    sourceParentDir: path.dirname(project),
    sourceDirName: path.basename(project),
    hostSystemName:
      process.platform === "win32" ? "Windows" : process.platform === "darwin" ? "Darwin" : "Linux",
    dollar: "$",
    ...own,
  };
  return text.replace(/\$(p?env)?\{(\w+)\}/g, (_, kind: string | undefined, key: string) => {
    const values = !kind ? [macros[key]] : [kind === "env" && environment[key], process.env[key]];
    return strings(values)[0] ?? "";
  });
}

function readPresets(project: string, inputs: BuildInputs): Map<string, Fields> {
  const presets = new Map<string, Fields>();
  const files = new Set(PRESET_FILES.map((name) => path.join(project, name)));
  for (const file of files) {
    if (!isFile(file)) continue;
    inputs.trackContent(file);
    // It is the folder of the file that has the macro, whichever preset inherits that.
    const fileDir = JSON.stringify(path.dirname(file)).slice(1, -1);
    const text = readOptionalFile(file).replaceAll("${fileDir}", () => fileDir);
    const { configurePresets, include } = (parseLenientJson(text).value ?? {}) as Fields;
    for (const preset of [configurePresets].flat() as (Fields | undefined)[]) {
      if (typeof preset?.name === "string") presets.set(preset.name, preset);
    }
    for (const other of strings([include].flat()))
      files.add(path.resolve(path.dirname(file), expandMacros(other, project)));
  }
  return presets;
}

/** The preset and all that it inherits from, highest precedence first. */
function inheritanceChain(preset: Fields, presets: Map<string, Fields>, seen = new Set<Fields>()): Fields[] {
  if (seen.has(preset)) return [];
  seen.add(preset);
  const parents = strings([preset.inherits].flat()).map((name) => presets.get(name));
  return [preset, ...parents.flatMap((parent) => (parent ? inheritanceChain(parent, presets, seen) : []))];
}

function strings(values: unknown[]): string[] {
  return values.filter((value) => typeof value === "string");
}

import path from "node:path";
import * as z from "zod/mini";
import { append, memoize } from "../base/collections.js";
import { isFile, listFolder, readOptionalFile } from "../base/files/files.js";
import { splitPosix } from "./flags/split.js";
import type { BuildInputs } from "./inputs.js";
import type { PathResolver } from "./path-resolver.js";
import { targetOfOutput } from "./targets.js";

const Index = z.object({ objects: z.array(z.object({ kind: z.string(), jsonFile: z.string() })) });
const CodeModel = z.object({
  paths: z.object({ source: z.string() }),
  configurations: z.array(z.object({ targets: z.array(z.object({ jsonFile: z.string() })) })),
});
const Target = z.object({
  id: z.string(),
  name: z.string(),
  type: z.string(),
  dependencies: z.optional(z.array(z.object({ id: z.string() }))),
  sources: z.optional(z.array(z.object({ path: z.string(), compileGroupIndex: z.optional(z.number()) }))),
});

/** Which targets of a CMake build compile a file, and which link them. Empty for any other build. */
export class CMakeTargets {
  private readonly compiledBy = new Map<string, string[]>();
  private readonly linkedBy = new Map<string, string[]>();

  /** A target, followed by all targets that link it, directly or transitively. */
  private readonly withDependents = memoize((name): readonly string[] => {
    const found = new Set([name]);
    for (const each of found) for (const dependent of this.linkedBy.get(each) ?? []) found.add(dependent);
    return [...found];
  });

  constructor(buildFolder: string, paths: PathResolver, inputs: BuildInputs) {
    if (!this.readFileApi(buildFolder, paths, inputs)) this.readLinkScripts(buildFolder, paths, inputs);
  }

  /** `named` is the target according to the object file's path, if that gives one. */
  targetsOf(file: string, named: string | undefined): readonly string[] {
    if (named) return this.withDependents(named);
    return [...new Set(this.compiledBy.get(file)?.flatMap(this.withDependents))];
  }

  private readFileApi(buildFolder: string, paths: PathResolver, inputs: BuildInputs): boolean {
    const folder = path.join(buildFolder, ".cmake", "api", "v1", "reply");
    if (!inputs.trackExistence(folder)) return false;
    const isIndex = (name: string): boolean => /^index-.*\.json$/.test(name);
    inputs.trackFolder(folder);
    inputs.addRule((changed) => path.dirname(changed) === folder && isIndex(path.basename(changed)));
    const read = <Shape>(schema: z.ZodMiniType<Shape>, name: string | undefined): Shape | undefined =>
      name === undefined ? undefined : schema.safeParse(readJson(path.join(folder, name))).data;

    const index = read(Index, listFolder(folder).findLast(({ name }) => isIndex(name))?.name);
    const model = read(CodeModel, index?.objects.find(({ kind }) => kind === "codemodel")?.jsonFile);
    if (!model) return false;
    const targets = (model.configurations[0]?.targets ?? []).flatMap(
      ({ jsonFile }) => read(Target, jsonFile) ?? [],
    );
    // Only libraries are linked. A dependency on a program or a custom step just orders the build.
    const libraries = new Map(
      targets.filter(({ type }) => type.endsWith("_LIBRARY")).map(({ id, name }) => [id, name]),
    );
    for (const target of targets.filter(({ type }) => type !== "UTILITY")) {
      for (const { id } of target.dependencies ?? []) {
        if (libraries.has(id)) append(this.linkedBy, libraries.get(id)!, target.name);
      }
      for (const source of target.sources ?? []) {
        if (source.compileGroupIndex === undefined) continue;
        const written = path.win32.isAbsolute(source.path)
          ? source.path
          : `${model.paths.source}/${source.path}`;
        append(this.compiledBy, paths.file(written), target.name);
      }
    }
    return true;
  }

  /** The fallback: CMake writes a file API reply only on request, but its Makefile generator always writes link.txt. */
  private readLinkScripts(buildFolder: string, paths: PathResolver, inputs: BuildInputs): void {
    const list = path.join(buildFolder, "CMakeFiles", "TargetDirectories.txt");
    const makefile = path.join(buildFolder, "CMakeFiles", "Makefile2");
    if (!isFile(makefile)) return;
    // CMake rewrites Makefile2 whenever it rewrites the link commands.
    inputs.trackContent(makefile);
    const scripts = readOptionalFile(list)
      .split(/\r?\n/)
      .filter((line) => line.endsWith(".dir"))
      .map((line) => readLinkScript(paths.folder(line)));
    const targetByOutput = new Map(scripts.map(({ name, output }) => [output, name]));
    for (const { name, linked } of scripts) {
      const owners = linked.map((file) =>
        /\.o(?:bj)?$/.test(file) ? targetOfOutput(file, "") : targetByOutput.get(file),
      );
      for (const owner of new Set(owners)) if (owner && owner !== name) append(this.linkedBy, owner, name);
    }
  }
}

function readLinkScript(targetFolder: string): {
  name: string;
  output: string | undefined;
  linked: string[];
} {
  const words = splitPosix(readOptionalFile(path.join(targetFolder, "link.txt")).split("\n", 1)[0]!);
  const resolve = (word: string): string => path.resolve(targetFolder, "..", "..", word);
  // `ar qc libname.a …` has no -o.
  const output = words[words.includes("-o") ? words.indexOf("-o") + 1 : 2];
  return {
    name: path.basename(targetFolder, ".dir"),
    output: output && resolve(output),
    linked: words.filter((word) => !word.startsWith("-")).map(resolve),
  };
}

function readJson(file: string): unknown {
  try {
    return JSON.parse(readOptionalFile(file));
  } catch {
    return undefined;
  }
}

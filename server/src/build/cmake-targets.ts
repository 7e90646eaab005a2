import path from "node:path";
import * as z from "zod/mini";
import { append, memoize } from "../base/collections.js";
import { isFile, listFolder, readOptionalFile } from "../base/files/files.js";
import type { Inputs } from "./inputs.js";
import type { Places } from "./places.js";
import { splitPosix } from "./flags/split.js";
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

  /** A target, then all that link it, directly or not. */
  private readonly withLinkers = memoize((name): readonly string[] => {
    const found = new Set([name]);
    for (const each of found) for (const linker of this.linkedBy.get(each) ?? []) found.add(linker);
    return [...found];
  });

  constructor(buildFolder: string, places: Places, inputs: Inputs) {
    if (!this.readFileApi(buildFolder, places, inputs)) this.readLinkScripts(buildFolder, places, inputs);
  }

  /** `named` is the target that the output's path names. */
  targetsOf(file: string, named: string | undefined): readonly string[] {
    if (named) return this.withLinkers(named);
    return [...new Set(this.compiledBy.get(file)?.flatMap(this.withLinkers))];
  }

  private readFileApi(buildFolder: string, places: Places, inputs: Inputs): boolean {
    const folder = path.join(buildFolder, ".cmake", "api", "v1", "reply");
    if (!inputs.addPresence(folder)) return false;
    const isIndex = (name: string): boolean => /^index-.*\.json$/.test(name);
    inputs.addFolder(folder);
    inputs.addRule((changed) => path.dirname(changed) === folder && isIndex(path.basename(changed)));
    const read = <Shape>(schema: z.ZodMiniType<Shape>, name: string | undefined): Shape | undefined =>
      name === undefined ? undefined : schema.safeParse(readJson(path.join(folder, name))).data;

    const index = read(Index, listFolder(folder).findLast(({ name }) => isIndex(name))?.name);
    const model = read(CodeModel, index?.objects.find(({ kind }) => kind === "codemodel")?.jsonFile);
    if (!model) return false;
    const targets = (model.configurations[0]?.targets ?? []).flatMap(
      ({ jsonFile }) => read(Target, jsonFile) ?? [],
    );
    // A dependency on a program or a custom step only orders the build.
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
        append(this.compiledBy, places.file(written), target.name);
      }
    }
    return true;
  }

  /** CMake answers its file API only when asked, but its Makefiles always come with their link commands. */
  private readLinkScripts(buildFolder: string, places: Places, inputs: Inputs): void {
    const list = path.join(buildFolder, "CMakeFiles", "TargetDirectories.txt");
    const makefile = path.join(buildFolder, "CMakeFiles", "Makefile2");
    if (!isFile(makefile)) return;
    // It is written anew whenever the link commands are.
    inputs.addContent(makefile);
    const scripts = readOptionalFile(list)
      .split(/\r?\n/)
      .filter((line) => line.endsWith(".dir"))
      .map((line) => readLinkScript(places.folder(line)));
    const makers = new Map(scripts.map(({ name, output }) => [output, name]));
    for (const { name, linked } of scripts) {
      const owners = linked.map((file) =>
        /\.o(?:bj)?$/.test(file) ? targetOfOutput(file, "") : makers.get(file),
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

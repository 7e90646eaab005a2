import path from "node:path";
import { stringPool } from "../base/bulk.js";
import { memoize } from "../base/collections.js";
import type { Language } from "../base/command.js";
import { listFolder, readOptionalFile } from "../base/files/files.js";
import { isInside } from "../base/files/paths.js";
import type { LoadContext } from "./context.js";
import { findToolkit, NO_TOOLKIT, toolkitArguments } from "./flags/cuda.js";
import { defaultStandard, suitsLanguage } from "./flags/language.js";
import { readModuleMapper } from "./flags/modules.js";
import {
  FOLDER_OPTIONS,
  isUnderSysroot,
  optionMatcher,
  optionReader,
  spellModuleFile,
  spellPathOption,
  type Option,
} from "./flags/read-options.js";
import { PathResolver } from "./path-resolver.js";

const PRECOMPILED_EXTENSIONS = [".gch", ".pch"];

/** Groups of arguments. Order matters only within a group. */
interface ArgumentGroups {
  flags: string[];
  standard: string | undefined;
  includeFolders: string[];
  systemFolders: string[];
  forcedIncludes: string[];
}

/** Normalises a command's options: applies `addFlags` and `removeFlags`, drops unused ones and makes paths absolute. */
export class ArgumentCleaner {
  readonly read = optionReader();
  readonly isRemoved: (option: Option) => boolean;
  /** From the `addFlags` setting. */
  readonly added: Option[];
  private readonly rootPaths: PathResolver;
  private readonly intern = stringPool();
  private readonly includeFlag = memoize((folder) => `-I${folder}`);
  private readonly namesIn = memoize((folder) => new Set(listFolder(folder).map(({ name }) => name)));

  constructor(private readonly context: LoadContext) {
    this.rootPaths = new PathResolver(context.root, context.inputs.realPath);
    this.isRemoved = optionMatcher(context.settings.removeFlags);
    this.added = this.read(context.settings.addFlags);
    const unused = this.added.filter((option) => !isUsed(option));
    if (unused.length > 0) {
      const flags = unused.map(({ name, value }) => [name, value].join(" ").trim()).join(", ");
      const message = `"addFlags" has items that are left out because they are unsafe or do not affect parsing: ${flags}.`;
      context.problems.push({ severity: "warning", message });
    }
  }

  clean(options: readonly Option[], paths: PathResolver, language: Language): string[] {
    const groups: ArgumentGroups = {
      flags: [],
      standard: undefined,
      includeFolders: [],
      systemFolders: [],
      forcedIncludes: [],
    };
    for (const option of options) if (!this.isRemoved(option)) this.add(groups, option, paths, language);
    for (const option of this.added) this.add(groups, option, this.rootPaths, language);
    // GCC has modules in any standard that it is asked for them in, and Clang from C++20 on.
    if (language === "c++" && options.some(({ name }) => name === "-fmodules-ts"))
      groups.standard ??= defaultStandard(language);
    const standard = groups.standard ? [groups.standard] : [];
    const folders = [...this.searchPath(groups), ...this.cudaToolkit(options, paths, language)];
    return standard.concat(groups.flags, folders, this.forcedIncludes(groups.forcedIncludes));
  }

  /** `nvcc` gives its headers to C and C++ files too. */
  private cudaToolkit(options: readonly Option[], paths: PathResolver, language: Language): string[] {
    const rootsIn = (list: readonly Option[], resolver: PathResolver): string[] =>
      list.flatMap(({ name, value }) => (name === "--cuda-path" && value ? resolver.folder(value) : []));
    if (language !== "cuda" && !options.some(({ name }) => name === "--cuda-path")) return [];
    if (options.some(({ name }) => /^(?:-no(?:cuda|gpu)inc|--no-offload-inc)$/.test(name))) return [];
    const roots = [...rootsIn(this.added, this.rootPaths), ...rootsIn(options, paths)];
    const { problems } = this.context;
    if (!findToolkit(roots) && !problems.some(({ message }) => message === NO_TOOLKIT))
      problems.push({ severity: "warning", message: NO_TOOLKIT });
    return toolkitArguments(roots);
  }

  private add(
    groups: ArgumentGroups,
    { name, value, words }: Option,
    paths: PathResolver,
    language: Language,
  ): void {
    const first = words[0];
    if (first !== undefined) {
      if (!suitsLanguage(first, language)) return;
      if (first.startsWith("-std=")) groups.standard = first;
      // A universal build passes several -arch flags, and libclang can parse for only one.
      else if (name !== "-arch" || !groups.flags.includes(name)) groups.flags.push(...words);
    } else if (!value) {
      return;
    } else if (FOLDER_OPTIONS.has(name)) {
      const folder = isUnderSysroot(value) ? value.replace("$SYSROOT", "=") : paths.folder(value);
      if (name === "-I") groups.includeFolders.push(folder);
      else if (name === "-isystem") groups.systemFolders.push(folder);
      else groups.flags.push(...spellPathOption(name, folder).map(this.intern));
    } else if (name === "-include") {
      groups.forcedIncludes.push(this.resolveForcedInclude(value, paths));
    } else if (name === "-include-pch") {
      // Only the compiler that wrote a PCH can read it, so include the header beside it instead.
      const header = paths.file(value.replace(/\.[gp]ch$/, ""));
      if (/\.[gp]ch$/.test(value) && this.context.inputs.trackExistence(header))
        groups.forcedIncludes.push(header);
    } else if (name === "-imacros") {
      groups.flags.push(name, this.resolveForcedInclude(value, paths));
    } else if (name === "-ivfsoverlay" && this.context.inputs.trackExistence(paths.file(value))) {
      groups.flags.push(name, paths.file(value));
    } else if (name === "-fmodule-mapper") {
      // It may also name a program or a socket, which is no file.
      this.context.inputs.trackContent(paths.file(value));
      for (const line of readModuleMapper(readOptionalFile(paths.file(value))))
        groups.flags.push(spellModuleFile(line, (file) => paths.file(file)));
    } else if (name === "-fmodule-file") {
      groups.flags.push(spellModuleFile(value, (file) => paths.file(file)));
    }
  }

  /** A relative forced include that is not in the working folder stays relative, so the search path finds it. */
  private resolveForcedInclude(written: string, paths: PathResolver): string {
    const file = paths.file(written);
    const isSearched = /^\w(?!:)/.test(written) && !this.context.inputs.trackExistence(file);
    return this.intern(isSearched && !this.isPrecompiled(file) ? written.replaceAll("\\", "/") : file);
  }

  private isPrecompiled(header: string): boolean {
    const { inputs } = this.context;
    return (
      path.isAbsolute(header) &&
      PRECOMPILED_EXTENSIONS.some((extension) => inputs.trackExistence(header + extension))
    );
  }

  private forcedIncludes(written: string[]): string[] {
    // A header that exists only in precompiled form cannot be read.
    return [...new Set(written)]
      .filter((header) => !this.isPrecompiled(header) || this.context.inputs.trackExistence(header))
      .flatMap((header) => ["-include", header]);
  }

  /**
   * libclang reports no references in system headers, so -isystem folders inside the workspace become -I. That
   * moves them ahead of the other system folders, so an earlier one that has an entry of the same name moves too.
   */
  private searchPath({ includeFolders, systemFolders }: ArgumentGroups): string[] {
    const system = new Set(systemFolders);
    const promoted: string[] = [];
    for (const folder of [...system].reverse()) {
      const hides = (later: string): boolean => this.haveCommonEntry(folder, later);
      if (isInside(this.context.root, folder) || promoted.some(hides)) promoted.unshift(folder);
    }
    // GCC searches a folder that is given with both -I and -isystem as a system folder.
    const plain = new Set([...includeFolders.filter((folder) => !system.has(folder)), ...promoted]);
    const rest = [...system].filter((folder) => !plain.has(folder));
    return [...[...plain].map(this.includeFlag), ...rest.flatMap((folder) => ["-isystem", folder])];
  }

  private haveCommonEntry(a: string, b: string): boolean {
    const names = this.namesIn(a);
    for (const name of this.namesIn(b)) if (names.has(name)) return true;
    return false;
  }
}

function isUsed({ name, words }: Option): boolean {
  return (
    words.length > 0 ||
    FOLDER_OPTIONS.has(name) ||
    /^-(?:x|include|imacros|ivfsoverlay|fmodule-file|-cuda-path)$/.test(name)
  );
}

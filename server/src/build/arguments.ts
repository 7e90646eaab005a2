import path from "node:path";
import { stringPool } from "../base/bulk.js";
import { memoize, sortedBy } from "../base/collections.js";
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
  optionReader,
  spellModuleFile,
  spellPathOption,
  type Option,
} from "./flags/read-options.js";
import { PathResolver } from "./path-resolver.js";
import { isCompilersOwnFolder, isGccsOwnFolder } from "./flags/own-headers.js";

const PRECOMPILED_EXTENSIONS = [".gch", ".pch"];

/** Groups of arguments. Order matters only within a group. */
interface ArgumentGroups {
  flags: string[];
  standard: string | undefined;
  includeFolders: string[];
  systemFolders: string[];
  forcedIncludes: string[];
  sysroot: string | undefined;
  /** From the last `-iprefix`. */
  prefix: string;
  /** Whether a search path names the compiler's own headers. */
  namesOwnHeaders: boolean;
}

/** Normalises a command's options: drops unused ones and makes paths absolute. */
export class ArgumentCleaner {
  readonly read = optionReader();
  /** The headers that the build precompiles, by the path of the result without its `.gch` or `.pch`. */
  readonly precompiled = new Map<string, string>();
  private readonly intern = stringPool();
  private readonly includeFlag = memoize((folder) => `-I${folder}`);
  /** A project's own folder may have such a name by chance. */
  private readonly isCompilersOwn = memoize(
    (folder) =>
      isCompilersOwnFolder(folder) &&
      (!isInside(this.context.root, folder) || this.namesIn(folder).has("stddef.h")),
  );
  private readonly namesIn = memoize((folder) => new Set(listFolder(folder).map(({ name }) => name)));
  private readonly resolverFor = memoize((folder) => new PathResolver(folder, this.context.inputs.realPath));

  constructor(private readonly context: LoadContext) {}

  clean(options: readonly Option[], paths: PathResolver, language: Language): string[] {
    const pathsOf = ({ from }: Option): PathResolver => (from === undefined ? paths : this.resolverFor(from));
    const sysroot =
      options.findLast(({ name }) => name === "-isysroot") ??
      options.findLast(({ name }) => name === "--sysroot");
    const groups: ArgumentGroups = {
      flags: [],
      standard: undefined,
      includeFolders: [],
      systemFolders: [],
      forcedIncludes: [],
      sysroot: sysroot?.value ? pathsOf(sysroot).folder(sysroot.value) : undefined,
      prefix: "",
      namesOwnHeaders: false,
    };
    for (const option of options) this.add(groups, option, pathsOf(option), language);
    // GCC has modules in any standard that it is asked for them in, and Clang from C++20 on.
    if (language === "c++" && options.some(({ name }) => name === "-fmodules-ts"))
      groups.standard ??= defaultStandard(language);
    const standard = groups.standard ? [groups.standard] : [];
    // libclang's own headers take the place of the compiler's, so they must stay on the search path.
    const flags = groups.namesOwnHeaders
      ? groups.flags.map((flag) => (flag === "-nostdinc" ? "-nostdlibinc" : flag))
      : groups.flags;
    const folders = [...this.searchPath(groups), ...this.cudaToolkit(options, pathsOf, language)];
    return standard.concat(flags, folders, this.forcedIncludes(groups));
  }

  /** `nvcc` gives its headers to C and C++ files too. */
  private cudaToolkit(
    options: readonly Option[],
    pathsOf: (option: Option) => PathResolver,
    language: Language,
  ): string[] {
    const named = options.filter(({ name, value }) => name === "--cuda-path" && value);
    if (language !== "cuda" && named.every(({ from }) => from !== undefined)) return [];
    if (options.some(({ name }) => /^(?:-no(?:cuda|gpu)inc|--no-offload-inc)$/.test(name))) return [];
    const addedFirst = sortedBy(named, ({ from }) => [from === undefined]);
    const roots = addedFirst.map((option) => pathsOf(option).folder(option.value!));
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
    if (first !== undefined && name === "-iprefix") {
      groups.prefix = value!;
    } else if (first !== undefined && groups.prefix && name.startsWith("-iwithprefix")) {
      this.addFolder(groups, name === "-iwithprefix" ? "-idirafter" : "-I", groups.prefix + value, paths);
    } else if (first !== undefined) {
      if (!suitsLanguage(first, language)) return;
      if (first.startsWith("-std=")) groups.standard = first;
      // A universal build passes several -arch flags, and libclang can parse for only one.
      else if (name !== "-arch" || !groups.flags.includes(name)) groups.flags.push(...words);
    } else if (!value) {
      return;
    } else if (FOLDER_OPTIONS.has(name)) {
      this.addFolder(groups, name, value, paths);
    } else if (name === "-include") {
      groups.forcedIncludes.push(this.resolveForcedInclude(value, paths));
    } else if (name === "-include-pch") {
      // Only the compiler that wrote a PCH can read it, so include its header instead.
      const beside = paths.file(value.replace(/\.[gp]ch$/, ""));
      const header = this.precompiled.get(beside) ?? beside;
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

  private addFolder(groups: ArgumentGroups, name: string, written: string, paths: PathResolver): void {
    const folder = isUnderSysroot(written)
      ? this.underSysroot(groups, name, written.replace(/^(?:=|\$SYSROOT)/, ""), paths)
      : paths.folder(written);
    if (this.isCompilersOwn(folder)) {
      groups.namesOwnHeaders = true;
      if (isGccsOwnFolder(folder)) groups.flags.push("-idirafter", folder);
    } else if (name === "-I") groups.includeFolders.push(folder);
    else if (name === "-isystem") groups.systemFolders.push(folder);
    else groups.flags.push(...spellPathOption(name, folder).map(this.intern));
  }

  /** An older libclang knows the notation only for `-I`. CMake writes `-isystem=` for nvcc with no sysroot in mind. */
  private underSysroot({ sysroot }: ArgumentGroups, name: string, rest: string, paths: PathResolver): string {
    if (sysroot !== undefined) return this.context.inputs.realPath(path.join(sysroot, rest));
    return name === "-I" ? `=${rest}` : paths.folder(rest);
  }

  /** A relative forced include that is not in the working folder stays relative, so the search path finds it. */
  private resolveForcedInclude(written: string, paths: PathResolver): string {
    const file = paths.file(written);
    if (this.precompiled.has(file)) return this.precompiled.get(file)!;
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

  private forcedIncludes({ forcedIncludes, includeFolders }: ArgumentGroups): string[] {
    // Meson has only the precompiled form on the search path.
    const written = forcedIncludes.map((name) => {
      const folders = this.precompiled.size === 0 || path.isAbsolute(name) ? [] : includeFolders;
      return folders.map((folder) => this.precompiled.get(path.join(folder, name))).find(Boolean) ?? name;
    });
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

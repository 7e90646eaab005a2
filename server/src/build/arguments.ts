import path from "node:path";
import { stringPool } from "../base/bulk.js";
import { memoize } from "../base/collections.js";
import type { Language } from "../base/command.js";
import { listFolder } from "../base/files/files.js";
import { isInside } from "../base/files/paths.js";
import type { Context } from "./context.js";
import { suitsLanguage } from "./flags/language.js";
import {
  FOLDER_OPTIONS,
  optionMatcher,
  optionReader,
  spellPathOption,
  type Option,
} from "./flags/read-options.js";
import { Places } from "./places.js";

const PRECOMPILED_EXTENSIONS = [".gch", ".pch"];

/** The parts of a command whose order matters only among themselves. */
interface Parts {
  flags: string[];
  standard: string | undefined;
  includeFolders: string[];
  systemFolders: string[];
  forcedIncludes: string[];
}

/** Turns options into arguments that are safe for libclang, with the user's changes and absolute paths. */
export class ArgumentCleaner {
  readonly read = optionReader();
  readonly isRemoved: (option: Option) => boolean;
  /** From the `addFlags` setting. */
  readonly added: Option[];
  private readonly rootPlaces: Places;
  private readonly share = stringPool();
  private readonly includeFlag = memoize((folder) => `-I${folder}`);
  private readonly namesIn = memoize((folder) => new Set(listFolder(folder).map(({ name }) => name)));

  constructor(private readonly context: Context) {
    this.rootPlaces = new Places(context.root, context.inputs.realPath);
    this.isRemoved = optionMatcher(context.settings.removeFlags);
    this.added = this.read(context.settings.addFlags);
    const unused = this.added.filter((option) => !isUsed(option));
    if (unused.length > 0) {
      const flags = unused.map(({ name, value }) => [name, value].join(" ").trim()).join(", ");
      const message = `"addFlags" has items that are left out, as unsafe or of no use to libclang: ${flags}.`;
      context.problems.push({ severity: "warning", message });
    }
  }

  clean(options: readonly Option[], places: Places, language: Language): string[] {
    const parts: Parts = {
      flags: [],
      standard: undefined,
      includeFolders: [],
      systemFolders: [],
      forcedIncludes: [],
    };
    for (const option of options) if (!this.isRemoved(option)) this.add(parts, option, places, language);
    for (const option of this.added) this.add(parts, option, this.rootPlaces, language);
    const standard = parts.standard ? [parts.standard] : [];
    return standard.concat(parts.flags, this.searchPath(parts), this.forcedIncludes(parts.forcedIncludes));
  }

  private add(parts: Parts, { name, value, words }: Option, places: Places, language: Language): void {
    const first = words[0];
    if (first !== undefined) {
      if (!suitsLanguage(first, language)) return;
      if (first.startsWith("-std=")) parts.standard = first;
      // A universal build names several, and libclang can parse for only one.
      else if (name !== "-arch" || !parts.flags.includes(name)) parts.flags.push(...words);
    } else if (!value) {
      return;
    } else if (FOLDER_OPTIONS.has(name)) {
      const folder = /^(?:=|\$SYSROOT)/.test(value) ? value.replace("$SYSROOT", "=") : places.folder(value);
      if (name === "-I") parts.includeFolders.push(folder);
      else if (name === "-isystem") parts.systemFolders.push(folder);
      else parts.flags.push(...spellPathOption(name, folder).map(this.share));
    } else if (name === "-include") {
      parts.forcedIncludes.push(this.findForced(value, places));
    } else if (name === "-include-pch") {
      // Only the compiler that wrote it can read it, but its header often lies beside it.
      const header = places.file(value.replace(/\.[gp]ch$/, ""));
      if (/\.[gp]ch$/.test(value) && this.context.inputs.addPresence(header))
        parts.forcedIncludes.push(header);
    } else if (name === "-imacros") {
      parts.flags.push(name, this.findForced(value, places));
    } else if (name === "-ivfsoverlay" && this.context.inputs.addPresence(places.file(value))) {
      parts.flags.push(name, places.file(value));
    } else if (name === "-fmodule-file") {
      const [, module = "", file] = /^([\w.:]+=)?(.*)$/s.exec(value)!;
      parts.flags.push(`${name}=${module}${places.file(file!)}`);
    }
  }

  /** A forced include that is not in the working folder is left for the search path. */
  private findForced(written: string, places: Places): string {
    const file = places.file(written);
    const isSearched = /^\w(?!:)/.test(written) && !this.context.inputs.addPresence(file);
    return this.share(isSearched && !this.isPrecompiled(file) ? written.replaceAll("\\", "/") : file);
  }

  private isPrecompiled(header: string): boolean {
    const { inputs } = this.context;
    return (
      path.isAbsolute(header) &&
      PRECOMPILED_EXTENSIONS.some((extension) => inputs.addPresence(header + extension))
    );
  }

  private forcedIncludes(written: string[]): string[] {
    // A header that exists only in precompiled form cannot be read.
    return [...new Set(written)]
      .filter((header) => !this.isPrecompiled(header) || this.context.inputs.addPresence(header))
      .flatMap((header) => ["-include", header]);
  }

  /**
   * libclang reports no references in system headers, so the project's own system folders become plain ones.
   * That moves them before the other system folders, so one that could hide a header of theirs moves too.
   */
  private searchPath({ includeFolders, systemFolders }: Parts): string[] {
    const system = new Set(systemFolders);
    const promoted: string[] = [];
    for (const folder of [...system].reverse()) {
      const hides = (later: string): boolean => this.shareAName(folder, later);
      if (isInside(this.context.root, folder) || promoted.some(hides)) promoted.unshift(folder);
    }
    // A folder that is given both ways is searched as a system folder.
    const plain = new Set([...includeFolders.filter((folder) => !system.has(folder)), ...promoted]);
    const rest = [...system].filter((folder) => !plain.has(folder));
    return [...[...plain].map(this.includeFlag), ...rest.flatMap((folder) => ["-isystem", folder])];
  }

  private shareAName(a: string, b: string): boolean {
    const names = this.namesIn(a);
    for (const name of this.namesIn(b)) if (names.has(name)) return true;
    return false;
  }
}

function isUsed({ name, words }: Option): boolean {
  return (
    words.length > 0 ||
    FOLDER_OPTIONS.has(name) ||
    /^-(?:x|include|imacros|ivfsoverlay|fmodule-file)$/.test(name)
  );
}

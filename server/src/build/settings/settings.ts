import { availableParallelism, homedir, totalmem } from "node:os";
import path from "node:path";
import { readSmallFile } from "../../base/files/files.js";
import { parseLenientJson } from "../../base/json-list.js";
import { messageOf, type Problem } from "../../base/problem.js";
import { hostFor } from "../llvm/host.js";
import { installedPathOf, locateLibclang } from "../llvm/locate.js";
import { HOW_TO_TRUST, mayRun } from "../trust/policy.js";
import { USER_ONLY, type WrittenSettings } from "./schema.js";
import { validateSettings } from "./validate.js";

export const PROJECT_FILE = ".clindex.json";
const USER_SETTINGS = "clindex settings";

/** `schema.ts` describes each setting. Here, local paths are absolute. */
export interface Settings {
  /** Files or folders; empty means search. */
  compileCommands: string[];
  addFlags: string[];
  removeFlags: string[];
  exclude: string[];
  suppress: string[];
  byPath: ({ files: string[] } & Edits)[];
  pathMappings: Record<string, string>;
  jobs: number;
  memoryMB: number;
  /** Undefined leaves the budget to the cache. */
  cacheMB: number | undefined;
  libclang: string | undefined;
  index: string | undefined;
  parseTimeoutSeconds: number;
  inactiveCode: boolean;
  /** Undefined leaves it to each file's `.clangd`. */
  unusedIncludes: boolean | undefined;
  shareHeaders: boolean;
  clangTidy: boolean;
  systemReferences: boolean;
  trustWorkspace: boolean;
}

type Edits = Pick<Settings, "addFlags" | "removeFlags" | "suppress">;

export interface LoadedSettings {
  settings: Settings;
  problems: Problem[];
  /** The project file, whether it exists or not. */
  file: string;
  /** Whether the `index` setting comes from the user rather than the project file. */
  isIndexUsers: boolean;
}

/** The project file's settings, overridden key by key by the user's. Never throws for bad input. */
export function loadSettings(root: string, userSettings: unknown): LoadedSettings {
  const problems: Problem[] = [];
  const file = path.join(root, PROJECT_FILE);
  const user = validateSettings(userSettings, USER_SETTINGS, problems);
  if (process.env.CLINDEX_LIBCLANG) user.libclang ??= path.resolve(process.env.CLINDEX_LIBCLANG);
  const { CLINDEX_CACHE_MB: cacheMB = "" } = process.env;
  const fromEnvironment = { cacheMB: /^\d+$/.test(cacheMB) ? Number(cacheMB) : cacheMB };
  user.cacheMB ??= validateSettings(fromEnvironment, "CLINDEX_CACHE_MB", problems).cacheMB;
  const project = validateSettings(readProjectFile(file, problems), file, problems);

  for (const name of USER_ONLY) {
    const message = `${file}: a project cannot set "${name}". Set it in your own settings.`;
    if (project[name]) problems.push({ severity: "warning", message });
    delete project[name];
  }
  if (!user.trustWorkspace) {
    user.libclang =
      libclangWithoutTrust(root, user.libclang, USER_SETTINGS, problems) ??
      libclangWithoutTrust(root, project.libclang, file, problems);
  }
  const settings = withDefaults(root, { ...project, ...user });
  return { settings, problems, file, isIndexUsers: user.index !== undefined };
}

/** Checks a `libclang` setting in an untrusted workspace. Returns the path to load, or warns and returns undefined. */
function libclangWithoutTrust(
  root: string,
  written: string | undefined,
  origin: string,
  problems: Problem[],
): string | undefined {
  if (!written) return undefined;
  const trust = { root, trustWorkspace: false };
  const named = resolvePath(root, written);
  const library = libraryAt(named);
  const isInside = !mayRun(trust, named) || !mayRun(trust, library ?? named);
  const isUsers = origin === USER_SETTINGS;
  // There is no library to load, and `locateLibclang` will report that.
  if (!library && (isUsers || !isInside)) return named;
  // A user's relative path is checked like the project's, since editors can take user settings from repository files.
  if (isUsers && !isInside && (path.isAbsolute(written) || /^~[\\/]/.test(written))) return named;
  // Not `named`: if that is a link, its folder would supply the built-in headers and the clang program.
  const installed = library && installedPathOf(library, hostFor(trust));
  if (installed) return installed;
  const reason = isInside ? "is inside the workspace" : "is not an installed LLVM";
  const message = `${origin}: "libclang" names ${written}, which ${reason}, so it is not loaded. ${HOW_TO_TRUST}`;
  problems.push({ severity: "warning", message });
  return undefined;
}

function libraryAt(place: string): string | undefined {
  try {
    return locateLibclang(place).path;
  } catch {
    return undefined;
  }
}

function withDefaults(root: string, written: WrittenSettings): Settings {
  const mappings = Object.entries(written.pathMappings ?? {});
  return {
    compileCommands: [written.compileCommands ?? []].flat().map((place) => resolvePath(root, place)),
    ...editsIn(root, written),
    byPath: (written.byPath ?? []).map((one) => ({ files: [one.files].flat(), ...editsIn(root, one) })),
    exclude: [written.exclude ?? []].flat(),
    pathMappings: Object.fromEntries(mappings.map(([from, to]) => [from, resolvePath(root, to)])),
    jobs: written.jobs ?? availableParallelism(),
    memoryMB: written.memoryMB ?? defaultMemoryMB(),
    cacheMB: written.cacheMB,
    libclang: written.libclang && resolvePath(root, written.libclang),
    index: written.index && resolvePath(root, written.index),
    parseTimeoutSeconds: written.parseTimeoutSeconds ?? 120,
    inactiveCode: written.inactiveCode ?? true,
    unusedIncludes: written.unusedIncludes,
    shareHeaders: written.shareHeaders ?? true,
    clangTidy: written.clangTidy ?? true,
    systemReferences: written.systemReferences ?? false,
    trustWorkspace: written.trustWorkspace ?? false,
  };
}

/** The `byPath` that change commands, each as its files, added flags and removed flags. Undefined if none does. */
export function flagsByPath({ byPath }: Settings): string[][][] | undefined {
  const lists = byPath.flatMap(({ files, addFlags, removeFlags }) =>
    addFlags.length + removeFlags.length > 0 ? [[files, addFlags, removeFlags]] : [],
  );
  return lists.length > 0 ? lists : undefined;
}

function editsIn(root: string, written: Pick<WrittenSettings, keyof Edits>): Edits {
  return {
    addFlags: (written.addFlags ?? []).map((flag) => flag.replaceAll("${workspaceFolder}", () => root)),
    removeFlags: [written.removeFlags ?? []].flat(),
    suppress: [written.suppress ?? []].flat(),
  };
}

function defaultMemoryMB(): number {
  // A container's limit is lower than the machine's memory.
  const bytes = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return Math.max(1024, Math.floor(bytes / 2 ** 20 / 2));
}

function resolvePath(root: string, written: string): string {
  const expanded = written.replace(/^\$\{workspaceFolder\}/, ".").replace(/^~(?=$|[\\/])/, () => homedir());
  return path.resolve(root, expanded);
}

function readProjectFile(file: string, problems: Problem[]): unknown {
  try {
    const { value, fault } = parseLenientJson(readSmallFile(file) ?? "");
    if (fault) {
      const message = `${file}:${fault.line}: not valid JSON (${fault.cause}). The settings that could be read are in use.`;
      problems.push({ severity: "error", message });
    }
    return value;
  } catch (error) {
    problems.push({ severity: "error", message: `${file} cannot be read: ${messageOf(error)}.` });
    return undefined;
  }
}

// The flags of C++20 modules: what a build's module maps say, and which flags a module is built with.
import path from "node:path";
import type { Command } from "../../base/command.js";
import { isFile } from "../../base/files/files.js";
import { isStandard } from "./language.js";
import { groupArguments } from "./options.js";

/** A module and its importers must agree on these. */
const MODE =
  /^-(?:std=|f(?:no-)?(?:exceptions|rtti|char8_t|(?:un)?signed-char|short-|ms-|sized-dealloc|aligned-|experimental-library|openmp))/;
/** These choose and configure the standard library. */
const LIBRARY =
  /^(?:--(?:target|sysroot|gcc-)|-(?:stdlib|nostd|arch$|isysroot|cxx-isystem|idirafter|pthread|m(?:32|64)$|[DU]_))/;
const STANDARD_MODULES = ["std", "std.compat"];

export function canImport({ language, arguments: args }: Command): boolean {
  return language === "c++" && /\+\+2/.test(args.findLast(isStandard) ?? "");
}

export function hasModuleExtension(file: string): boolean {
  return /\.(?:cppm|ccm|cxxm|c\+\+m|ixx|mpp|mxx)$/.test(file);
}

/** The files that a command names for modules. Those of GCC and MSVC are among them, though Clang cannot read them. */
export function mappedModules({ arguments: args }: Command): Map<string, string> {
  const named = args.map((word) => /^-fmodule-file=([\w.:]+)=(.*)$/s.exec(word));
  return new Map(named.flatMap((match) => (match ? [[match[1]!, match[2]!]] : [])));
}

export function isModuleFlag(word: string): boolean {
  return /^-f(?:module-file|prebuilt-module-path)=/.test(word);
}

export function withoutModuleFlags(command: Command): Command {
  return { ...command, arguments: command.arguments.filter((word) => !isModuleFlag(word)) };
}

/** The lines of GCC's `-fmodule-mapper` file, as the values of `-fmodule-file`. */
export function readModuleMapper(text: string): string[] {
  return Array.from(text.matchAll(/^([\w.:]+)[ \t]+(\S.*?)\s*$/gm), ([, name, file]) => `${name}=${file}`);
}

/** The provider's own command, in the language mode of the unit that needs its module. */
export function commandForImporter(provider: Command, importer: Command): Command {
  const isMode = ([flag]: string[]): boolean => MODE.test(flag!);
  const own = groupArguments(withoutModuleFlags(provider).arguments).filter((group) => !isMode(group));
  return { ...provider, arguments: [...groupArguments(importer.arguments).filter(isMode), ...own].flat() };
}

/** The command for `std` or `std.compat`, if the importer's standard library ships that. `llvm` is where Clang is installed. */
export function standardModuleCommand(name: string, importer: Command, llvm: string): Command | undefined {
  if (!STANDARD_MODULES.includes(name)) return undefined;
  const groups = groupArguments(importer.arguments);
  const isLibraryFolder = ([flag, folder = ""]: string[]): boolean =>
    flag!.endsWith("isystem") && /c\+\+|MSVC/i.test(folder);
  const folders = [
    ...groups.filter(isLibraryFolder).map(([, folder]) => folder!),
    ...(importer.arguments.includes("-stdlib=libc++") ? [path.join(llvm, "include/c++/v1")] : []),
    ...(process.platform === "win32" ? (process.env.INCLUDE?.split(";") ?? []) : []),
  ];
  // Where libstdc++, libc++ and Microsoft's library keep it.
  const places = [`bits/${name}.cc`, `../../../share/libc++/v1/${name}.cppm`, `../modules/${name}.ixx`];
  const file = folders.flatMap((folder) => places.map((place) => path.resolve(folder, place))).find(isFile);
  const args = groups.filter((group) => LIBRARY.test(group[0]!) || isLibraryFolder(group)).flat();
  return file === undefined
    ? undefined
    : { ...importer, file, directory: path.dirname(file), arguments: args };
}

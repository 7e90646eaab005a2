// Makes a `Build` from the commands in an index file, for when there is no compilation database.
import { resolve } from "node:path";
import { memoize } from "../../base/collections.js";
import type { Command } from "../../base/command.js";
import { displayPath, isFile, isFolder } from "../../base/files/files.js";
import { withRoot } from "../../base/root-mark.js";
import { ArgumentCleaner } from "../../build/arguments.js";
import { lender, withFolders } from "../../build/borrow.js";
import type { Build } from "../../build/build.js";
import { newLoadContext } from "../../build/context.js";
import { FileConfig, FileConfigs } from "../../build/file-configs.js";
import { asLanguage, languageOf, namedLanguage } from "../../build/flags/language.js";
import { PathResolver } from "../../build/path-resolver.js";
import type { Settings } from "../../build/settings/settings.js";
import { unitsOf, type Unit } from "../units.js";
import { conditionsMismatch, type Conditions } from "./description.js";
import type { IndexFile } from "./index-file.js";
import { argumentsIn } from "./tables.js";

export interface BuildWithUnits {
  build: Build;
  units: Unit[];
}

/** For a checkout that has not been configured. `found` is the build that was inferred without a database. */
export function buildFromIndex(
  index: IndexFile,
  found: Build,
  settings: Settings,
  conditions: Conditions,
): BuildWithUnits {
  const { file, store, description } = index;
  const { root } = store;
  // Under the same conditions, the listed commands have the settings' flags in them already.
  const hasSameConditions = conditionsMismatch(description, conditions) === undefined;
  const listed = listedUnits(index, hasSameConditions ? withoutFlags(settings) : settings).filter(
    ({ command }) => isFile(command.file) && !found.isExcluded(command.file),
  );
  // The index may be closed before the commands are used, so they are read now.
  for (const unit of listed) unit.command = { ...unit.command };
  const commands = listed.map(({ command }) => command);
  const loanFor = lender(root, commands);
  const borrow = (path: string): Command => {
    const loan = loanFor(path);
    return loan ? withFolders(asLanguage(loan.command, path), loan.folders) : found.borrow(path);
  };
  const sentence = `No compilation database: using the commands in ${displayPath(root, file)}.`;
  return {
    build: { ...found, commands, description: sentence, borrow },
    units: hasSameConditions ? listed : unitsOf(root, conditions.salt, commands),
  };
}

/** For answering from the index alone. `reason` follows "since". */
export function buildWithoutSources(index: IndexFile, settings: Settings, reason: string): BuildWithUnits {
  const { file } = index;
  const { root } = index.store;
  const units = listedUnits(index, withoutFlags(settings));
  const build: Build = {
    commands: units.map(({ command }) => command),
    skipped: new Map(),
    databases: [],
    description: `Only ${displayPath(root, file)} is in use, since ${reason}.`,
    problems: [],
    untrustedCompilers: [],
    madeFrom: [],
    watchedFiles: [],
    watchedFolders: [],
    isAffectedBy: () => false,
    isExcluded: () => false,
    configFiles: [],
    configOf: () => new FileConfig(),
    borrow: (path) => ({
      file: path,
      directory: root,
      language: languageOf(path) ?? "c++",
      arguments: [],
      origin: "borrowed",
      targets: [],
    }),
  };
  return { build, units };
}

/** Arguments are loaded lazily, since queries do not need them. */
function listedUnits({ store, description }: IndexFile, settings: Settings): Unit[] {
  const { root } = store;
  const context = newLoadContext(root, settings);
  const cleaner = new ArgumentCleaner(context);
  // What `.clangd` files say is in the listed commands already.
  const configs = new FileConfigs(context, false);
  const resolverFor = memoize((directory: string) => new PathResolver(directory));
  const folderOr = memoize((directory: string) => (isFolder(directory) ? directory : root));
  let written: string[][] | undefined;
  return description.units.map((unit, at) => {
    const directory = resolve(root, unit.directory);
    const language = namedLanguage(unit.language) ?? "c++";
    let cleaned: string[] | undefined;
    // An index file is as untrusted as a database, so its flags are cleaned too.
    const clean = (): string[] => {
      const words = (written ??= argumentsIn(store))[at]!.map((word) => withRoot(root, word));
      const options = configs.of(resolve(root, unit.file)).edit(cleaner.read(words), directory);
      return cleaner.clean(options, resolverFor(directory), language);
    };
    const command: Command = {
      file: resolve(root, unit.file),
      directory: folderOr(directory),
      language,
      get arguments() {
        return (cleaned ??= clean());
      },
      origin: unit.origin,
      targets: unit.targets,
    };
    return { key: unit.key, command };
  });
}

function withoutFlags(settings: Settings): Settings {
  return { ...settings, addFlags: [], removeFlags: [], byPath: [] };
}

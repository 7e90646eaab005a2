// The build that an index file lists, for where there is no compilation database.
import { resolve } from "node:path";
import { ArgumentCleaner } from "../../build/arguments.js";
import { nearestCommand } from "../../build/borrow.js";
import type { Build } from "../../build/build.js";
import { displayPath, isFile, isFolder } from "../../base/files/files.js";
import { Inputs } from "../../build/inputs.js";
import { asLanguage, languageOf, namedLanguage } from "../../build/flags/language.js";
import { Places } from "../../build/places.js";
import { unitsOf, type Unit } from "../units.js";
import { memoize } from "../../base/collections.js";
import type { Command } from "../../base/command.js";
import { withRoot } from "../../base/root-mark.js";
import type { Settings } from "../../build/settings/settings.js";
import { otherConditions, type Conditions } from "./description.js";
import type { IndexFile } from "./index-file.js";
import { argumentsIn } from "./tables.js";

export interface BuildWithUnits {
  build: Build;
  units: Unit[];
}

/** For a checkout that has not been configured. `found` is what was made of it without a database. */
export function buildFromIndex(
  index: IndexFile,
  found: Build,
  settings: Settings,
  conditions: Conditions,
): BuildWithUnits {
  const { file, store, description } = index;
  const { root } = store;
  // Under the same conditions, the listed commands have the settings' flags in them already.
  const isAlike = otherConditions(description, conditions) === undefined;
  const listed = listedUnits(index, isAlike ? withoutFlags(settings) : settings).filter(
    ({ command }) => isFile(command.file) && !found.isExcluded(command.file),
  );
  // The index may be closed before the commands are used, so they are read now.
  for (const unit of listed) unit.command = { ...unit.command };
  const commands = listed.map(({ command }) => command);
  const borrow = (path: string): Command => {
    const nearest = nearestCommand(commands, path);
    return nearest ? asLanguage(nearest, path) : found.borrow(path);
  };
  const sentence = `No compilation database: using the commands in ${displayPath(root, file)}.`;
  return {
    build: { ...found, commands, description: sentence, borrow },
    units: isAlike ? listed : unitsOf(root, conditions.salt, commands),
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

/** A command's arguments are read when they are first wanted, since a query needs none. */
function listedUnits({ store, description }: IndexFile, settings: Settings): Unit[] {
  const { root } = store;
  const cleaner = new ArgumentCleaner({
    root,
    settings,
    inputs: new Inputs(),
    problems: [],
    skipped: new Map(),
    isExcluded: () => false,
  });
  const placesIn = memoize((directory: string) => new Places(directory));
  const folderOr = memoize((directory: string) => (isFolder(directory) ? directory : root));
  let written: string[][] | undefined;
  return description.units.map((unit, at) => {
    const directory = resolve(root, unit.directory);
    const language = namedLanguage(unit.language) ?? "c++";
    let cleaned: string[] | undefined;
    // An index is trusted no more than a database: its flags could load code.
    const clean = (): string[] => {
      const words = (written ??= argumentsIn(store))[at]!.map((word) => withRoot(root, word));
      return cleaner.clean(cleaner.read(words), placesIn(directory), language);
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
  return { ...settings, addFlags: [], removeFlags: [] };
}

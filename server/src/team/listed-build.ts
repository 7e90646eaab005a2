// The build that an index file lists, for where there is no compilation database.
import { resolve } from "node:path";
import { ArgumentCleaner } from "../build/arguments.js";
import { nearestCommand } from "../build/borrow.js";
import type { Build } from "../build/build.js";
import { displayPath, isFile, isFolder } from "../build/files.js";
import { Inputs } from "../build/inputs.js";
import { asLanguage, languageOf, namedLanguage } from "../build/language.js";
import { Places } from "../build/places.js";
import { unitsOf, type Unit } from "../index/units.js";
import type { Command } from "../model/command.js";
import { withRoot } from "../model/root-mark.js";
import type { Settings } from "../settings/settings.js";
import { otherConditions, type Conditions, type ListedUnit } from "./description.js";
import type { IndexFile } from "./index-file.js";
import { argumentsIn } from "./tables.js";

export interface BuildWithUnits {
  build: Build;
  units: Unit[];
}

/** For a checkout that has not been configured. `found` is what was made of it without a database. */
export function buildFromIndex(
  { file, store, description }: IndexFile,
  found: Build,
  settings: Settings,
  conditions: Conditions,
): BuildWithUnits {
  const { root } = store;
  // Under the same conditions, the listed commands have the settings' flags in them already.
  const isAlike = otherConditions(description, conditions) === undefined;
  const cleaner = new ArgumentCleaner({
    root,
    settings: isAlike ? { ...settings, addFlags: [], removeFlags: [] } : settings,
    inputs: new Inputs(),
    problems: [],
    skipped: new Map(),
    isExcluded: () => false,
  });
  const written = argumentsIn(store);
  const places = new Map<string, Places>();
  const listed = description.units.flatMap((unit, at): Unit | [] => {
    const command = commandOf(root, unit);
    if (!isFile(command.file) || found.isExcluded(command.file)) return [];
    const { directory, language } = command;
    if (!places.has(directory)) places.set(directory, new Places(directory));
    // An index is trusted no more than a database: its flags could load code.
    const options = cleaner.read(written[at]!.map((word) => withRoot(root, word)));
    const args = cleaner.clean(options, places.get(directory)!, language);
    return {
      key: unit.key,
      command: { ...command, directory: isFolder(directory) ? directory : root, arguments: args },
    };
  });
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

/** For answering from the index alone. Nothing is indexed, so the commands have no arguments. */
export function buildWithoutSources({ file, store, description }: IndexFile, reason: string): BuildWithUnits {
  const { root } = store;
  const units = description.units.map((unit) => ({ key: unit.key, command: commandOf(root, unit) }));
  const build: Build = {
    commands: units.map(({ command }) => command),
    skipped: new Map(),
    databases: [],
    description: `Only ${displayPath(root, file)} is in use, since ${reason}.`,
    problems: [],
    untrustedCompilers: [],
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

function commandOf(root: string, { file, directory, language, origin, targets }: ListedUnit): Command {
  return {
    file: resolve(root, file),
    directory: resolve(root, directory),
    language: namedLanguage(language) ?? "c++",
    arguments: [],
    origin,
    targets,
  };
}

import { decodeBytes } from "../../base/encoding.js";
import { plural } from "../../base/listing.js";
import { splitLines } from "../../base/position.js";
import { printable } from "../shared/places.js";
import { rename, type RenameRequest } from "../shared/questions/rename.js";
import { exitWith, type Commands } from "./commands.js";
import { sayWarning, withContext } from "./listing.js";
import { Exit, printJson, type CommonOptions } from "./open.js";

export function addRenameCommand(commands: Commands): void {
  commands
    .query("rename", "print the diff that renames a symbol, or make the changes")
    .argument("<new>", "the new name")
    .option("--write", "change the files, all or none")
    .option("--unconfirmed", "also edit inactive branches and other places that no compiler has confirmed")
    .addHelpText("after", "\nExit status: 0 done, 1 no such symbol, 2 refused or any other error.")
    .action(exitWith(printRename));
}

function printRename(
  written: string,
  newName: string,
  options: CommonOptions & RenameRequest,
): Promise<number> {
  return withContext(options, async (context) => {
    const done = await rename(context, written, newName, options);
    if (options.json) printJson(done ? { ...done, diff: decodeBytes(done.diff.toString("latin1")) } : null);
    else if (!done) console.error(`No symbol found for ${written}.`);
    else if (!options.write) process.stdout.write(process.stdout.isTTY ? forTerminal(done.diff) : done.diff);
    if (!done) return Exit.NothingFound;
    done.warnings.forEach(sayWarning);
    const size = `${plural(done.edits.length, "place")} in ${plural(new Set(done.edits.map(({ path }) => path)).size, "file")}`;
    if (!options.json && options.write) console.log(`Renamed ${done.oldName} to ${newName} at ${size}.`);
    else if (!options.json) console.error(`It would change ${size}; --write does so.`);
    return Exit.Found;
  });
}

function forTerminal(diff: Buffer): string {
  return splitLines(decodeBytes(diff.toString("latin1")))
    .map(printable)
    .join("\n");
}

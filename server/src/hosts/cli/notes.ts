import type { Command } from "commander";
import { NOTES_FILE } from "../../features/notes/format.js";
import { repeated } from "../shared/option-values.js";
import { add, formatNote, list, remove } from "../shared/questions/notes.js";
import { commandsOf, exitWith, SUBJECT, withLimit } from "./commands.js";
import { listing, withContext } from "./listing.js";
import { Exit, printJson, type CommonOptions } from "./open.js";

export function addNoteCommands(program: Command): void {
  const commands = commandsOf(program.command("note").description(`keep notes on symbols, in ${NOTES_FILE}`));
  commands
    .query("add", "put a note on a symbol")
    .argument("[text]", "plain text; with a tag it may be left out")
    .option("--tag <tags>", "words such as favourite or reviewed; several with commas", repeated)
    .option("--author <name>", "who says so (default: Git's user.name, or else your login name)")
    .action(exitWith(addOne));
  withLimit(commands.command("list", "list the notes, and mark those whose symbol is gone"))
    .argument("[subject]", `only those on this: ${SUBJECT}`)
    .option("--tag <tags>", "only those with one of these tags", repeated)
    .option("--author <name>", "only those whose author's name contains this")
    .action(listing(list));
  commands
    .command("remove", "remove a note, and print it")
    .argument("<id-or-subject>", "the id that `note list` prints, or the symbol that it is on")
    .option("--all", "remove all the notes of a symbol that has several")
    .action(listing(remove));
}

function addOne(
  written: string,
  text: string | undefined,
  options: CommonOptions & { tag?: string[]; author?: string },
): Promise<number> {
  return withContext(options, async (context) => {
    const note = await add(context, written, { text: text ?? "", tags: options.tag, author: options.author });
    if (options.json) printJson(note ?? null);
    else if (note) console.log(formatNote(note));
    if (!note) console.error(`No symbol found for ${written}.`);
    return note ? Exit.Found : Exit.NothingFound;
  });
}

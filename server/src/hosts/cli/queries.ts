import { Option, type Command } from "commander";
import { fileName, someOf } from "../shared/option-values.js";
import { parseSubject, ROLE_NAMES } from "../shared/places.js";
import { locate, references } from "../shared/questions/places.js";
import { hierarchy, outline, source } from "../shared/questions/structure.js";
import { implementations, typeDefinitions } from "../shared/questions/symbols.js";
import { exitWith, withLimit, type Commands } from "./commands.js";
import { listing, withContext } from "./listing.js";
import { Exit, printJson, type CommonOptions } from "./open.js";

/** The questions that an editor asks about one symbol or file. */
export function addQueryCommands(commands: Commands): void {
  const list = (name: string, description: string): Command => withLimit(commands.query(name, description));
  for (const name of ["definition", "declaration"] as const)
    list(name, `print the ${name} of a symbol`).action(
      listing((context, subject: string) => locate(context, name, subject)),
    );
  list("references", "print every use of a symbol")
    .addOption(
      new Option(
        "--role <roles>",
        `only uses with one of these roles, separated by commas: ${ROLE_NAMES.join(", ")}`,
      ).argParser(someOf(ROLE_NAMES, new Map([["address-taken", "address"]]))),
    )
    .option("--no-declarations", "leave out declarations and definitions")
    .action(listing(references));
  commands
    .query("hover", "print a symbol's declaration and documentation")
    .option("--markdown", "print Markdown, as editors get it")
    .action(exitWith(hover));
  list("source", "print the whole text of a definition, with its comment").action(listing(source));
  list("type-definition", "print where the type of a symbol is defined").action(listing(typeDefinitions));
  list(
    "implementations",
    "print a method's overrides, a class's descendants or the functions stored in a pointer",
  ).action(listing(implementations));
  list("hierarchy", "print the bases of a class and the classes that derive from it")
    .option("--bases", "only its bases")
    .option("--derived", "only the classes that derive from it")
    .action(listing(hierarchy));
  withLimit(commands.command("outline", "print what a file declares, nested as it is written"))
    .argument("<file>", "a source or header", fileName)
    .action(listing(outline));
}

function hover(written: string, options: CommonOptions & { markdown?: boolean }): Promise<number> {
  const subject = parseSubject(written);
  return withContext(options, async ({ workspace }) => {
    const format = options.markdown || options.json ? "markdown" : "plaintext";
    const { value } = await workspace.hover(subject, format);
    if (options.json) printJson(value ? { format, text: value.text } : null);
    else if (value) console.log(value.text);
    else console.error(`Nothing is known about ${written}.`);
    return value ? Exit.Found : Exit.NothingFound;
  });
}

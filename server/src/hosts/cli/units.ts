import { InvalidArgumentError, Option } from "commander";
import type { Point } from "../../base/node-summary.js";
import { exitWith, withLimit, type Commands } from "./commands.js";
import { ast, comments, indexTest } from "./unit-commands.js";
import { fileName, fileNames } from "../shared/option-values.js";

const ONE_DASH = /^-(?:point-at(?:=.*)?|print-(?:refs|defs|decls)|help|json)$/s;

export function addUnitCommands(commands: Commands): void {
  commands
    .command("ast", "parse a file with the project's flags, and save it as an AST file")
    .argument("<file>", "a source or header", fileName)
    .option("-o, --output <path>", "where to save it (default: NAME.ast in this folder)", fileName)
    .action(exitWith(ast));
  withLimit(
    commands.plain(
      "index-test",
      "resolve a position in an AST file, and find its declaration's uses in others",
    ),
  )
    .argument("<files...>", "AST files from `clindex ast` or `clang -emit-ast`", fileNames)
    .addOption(
      oneDash("point-at <file:line:column>", "a position in the first AST file's unit, counting from 1")
        .argParser(point)
        .makeOptionMandatory(),
    )
    .addOption(oneDash("print-refs", "print the references in all the files"))
    .addOption(oneDash("print-defs", "print the definitions in all the files"))
    .addOption(oneDash("print-decls", "print the declarations in all the files, definitions included"))
    .option("--libclang <path>", "the libclang to load")
    .action(exitWith(indexTest));
  withLimit(commands.command("comments", "print every comment, and the declaration that it documents"))
    .argument("<files...>", "sources or headers", fileNames)
    .action(exitWith(comments));
}

/** `index-test` takes long options with one dash, as LLVM's tools do and commander does not. */
export function withTwoDashes(argv: string[]): string[] {
  return argv[2] === "index-test" ? argv.map((word) => (ONE_DASH.test(word) ? `-${word}` : word)) : argv;
}

function oneDash(flags: string, description: string): Option {
  // Only help and error messages read `flags`.
  return Object.assign(new Option(`--${flags}`, description), { flags: `-${flags}` });
}

function point(written: string): Point {
  const [, path, line, column] = /^(.+):([1-9]\d*):([1-9]\d*)$/s.exec(written) ?? [];
  if (path === undefined) throw new InvalidArgumentError("Write FILE:LINE:COLUMN, counting from 1.");
  return { path, line: Number(line), column: Number(column) };
}

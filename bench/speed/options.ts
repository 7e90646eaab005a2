import { availableParallelism } from "node:os";
import { Command, InvalidArgumentError, Option } from "commander";
import { FILE_KINDS, type FileKind } from "./measures.js";

const FILE_ROWS = {
  cold: "empty cache, open the file, first hover",
  reopen: "restart, open the file, first diagnostics",
  typing: "slowest completion and signature help, CPU, memory",
  edit: "edit, then diagnostics; edit, pause, definition",
  vscode: "typing and edit again, with the requests that VS Code sends after each change",
};

const PROJECT_ROWS = {
  first: "empty cache to the complete references of a name of median spread",
  index: "the whole index, and memory once it is done",
  shared: "units behind a shared header (indexes the project once more)",
  save: "references after a comment is saved in a hot header (writes that header, and restores it)",
  references: "references of a much used name",
  warm: "restart to the first definition and hover, and memory then",
};

export type Row = keyof typeof FILE_ROWS | keyof typeof PROJECT_ROWS;

export interface Options {
  project: string[];
  rows: Row[];
  files: FileKind[];
  repeats: number;
  jobs: number;
  servers?: ("clangd" | "clindex")[];
  clindex?: string[];
  limit: number;
  idle: number;
  scale?: boolean;
  sizes: number[];
  output?: string;
  report?: string[];
}

const PROJECTS = ["googletest", "fmt", "linux", "binutils", "libgit2", "inetutils"];
const ROWS = Object.keys({ ...FILE_ROWS, ...PROJECT_ROWS });
const KINDS = Object.keys(FILE_KINDS);
const SIZES = [1000, 10_000];

export function parseOptions(): Options {
  const choice = (flags: string, description: string, choices: string[]) =>
    new Option(flags, description).choices(choices);
  return new Command("npm run bench --")
    .description("Times clindex and clangd over LSP as a person works, and prints Markdown tables.")
    .option("-p, --project <projects...>", "these, or folders with a compile_commands.json", PROJECTS)
    .addOption(choice("-r, --rows <rows...>", "what to measure", ROWS).default(ROWS, "all"))
    .addOption(choice("-f, --files <kinds...>", "the files to work in", KINDS).default(KINDS, "all"))
    .option("-n, --repeats <number>", "the median of so many is shown", parseCount, 1)
    .option(
      "-j, --jobs <number>",
      "files that each server indexes at once",
      parseCount,
      availableParallelism(),
    )
    .addOption(choice("--servers <names...>", "default: both; with --scale, clindex", ["clangd", "clindex"]))
    .option("--clindex <paths...>", "other builds to measure, each as its dist/clindex.js")
    .option(
      "--idle <seconds>",
      "how long a server must be quiet before CPU and memory are read",
      parseCount,
      3,
    )
    .option("--limit <seconds>", "for one session of a server", parseCount, 3600)
    .option("--scale", "measure generated C projects of several sizes instead; has the rows first and index")
    .option("--sizes <units...>", "for --scale", addSize, SIZES)
    .option("-o, --output <file>", "where the samples are saved (default: a new file beside the indexes)")
    .option("--report <files...>", "measure nothing, and print one report of these saved runs")
    .addHelpText(
      "after",
      [
        `\nRows for each file:\n${listed(FILE_ROWS)}`,
        `Rows for each project:\n${listed(PROJECT_ROWS)}`,
        "CLINDEX_PROJECTS_DIR is where projects, indexes and samples are kept.",
      ].join("\n\n"),
    )
    .parse()
    .opts<Options>();
}

export function hasFileRows({ rows }: Options): boolean {
  return rows.some((row) => row in FILE_ROWS);
}

export function hasProjectRows({ rows }: Options): boolean {
  return rows.some((row) => row in PROJECT_ROWS);
}

function listed(rows: Record<string, string>): string {
  return Object.entries(rows)
    .map(([name, description]) => `  ${name.padEnd(12)}${description}`)
    .join("\n");
}

function addSize(text: string, earlier: number[]): number[] {
  return [...(earlier === SIZES ? [] : earlier), parseCount(text)];
}

function parseCount(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("It must be a whole number above 0.");
  return Number(text);
}

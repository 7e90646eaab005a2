import { availableParallelism } from "node:os";
import { Command, InvalidArgumentError, Option } from "commander";
import { SERVER_NAMES, type ServerName } from "./session.js";

export const ROWS = ["cold", "warm", "edit", "references", "completion", "memory"] as const;
export type Row = (typeof ROWS)[number];

export interface Options {
  project: string[];
  rows: Row[];
  repeats: number;
  jobs: number;
  servers?: ServerName[];
  limit: number;
  cclsLimit: number;
  idle: number;
  units: number;
  seed: string;
  scale?: boolean;
  sizes: number[];
}

const PROJECTS = ["googletest", "generated", "linux", "binutils"];
const SIZES = [1000, 10_000];

export function parseOptions() {
  return new Command("npm run bench --")
    .description("Times clindex and clangd over LSP, and prints a Markdown table.")
    .option("-p, --project <projects...>", "these, or folders with a compile_commands.json", PROJECTS)
    .addOption(new Option("-r, --rows <rows...>", "what to measure").choices(ROWS).default(ROWS, "all"))
    .option("-n, --repeats <number>", "the median of so many is shown", parseCount, 3)
    .option(
      "-j, --jobs <number>",
      "files that each server indexes at once",
      parseCount,
      availableParallelism(),
    )
    .addOption(
      new Option("--servers <names...>", "default: all that are installed; with --scale, clindex").choices(
        SERVER_NAMES,
      ),
    )
    .option("--limit <seconds>", "for one session of clindex or clangd", parseCount, 3600)
    .option("--ccls-limit <seconds>", "for one session of ccls", parseCount, 600)
    .option("--idle <seconds>", "how long a server is left alone before its memory is read", parseCount, 0)
    .option("--units <number>", "the size of the generated C++ project", parseCount, 40)
    .option("-s, --seed <text>", "decides the generated projects", "1")
    .option("--scale", "measure generated C projects of several sizes instead")
    .option("--sizes <units...>", "for --scale", addSize, SIZES)
    .addHelpText("after", "\nCLINDEX_PROJECTS_DIR is where projects and indexes are kept.")
    .parse()
    .opts<Options>();
}

export function sessionOptions(server: ServerName, { jobs, limit, cclsLimit }: Options) {
  return { jobs, limitSeconds: server === "ccls" ? cclsLimit : limit };
}

function addSize(text: string, earlier: number[]) {
  return [...(earlier === SIZES ? [] : earlier), parseCount(text)];
}

function parseCount(text: string) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("It must be a whole number above 0.");
  return Number(text);
}

// clang-tidy never reads a project's own configuration, whose `ExtraArgs` could load a plugin and whose analyser options
// could write files. It gets a copy with only the keys that are known to be harmless.
import { parse } from "yaml";
import { readSmallFile } from "../../base/files/files.js";
import { splitLines } from "../../base/position.js";
import { messageOf, UserError } from "../../base/problem.js";
import type { TidySettings } from "../../build/settings/rule.js";

export interface TidyConfig {
  /** For `--config-file`. */
  options: Record<string, unknown>;
  /** They join the command, and pass the trust gate with it. */
  argumentsBefore: string[];
  argumentsAfter: string[];
}

type Written = Record<string, unknown>;

const EXTENSION_KEYS = ["HeaderFileExtensions", "ImplementationFileExtensions"];
/** Of the analyser's options, only a checker's flags and numbers. The others name files. */
const CHECKER_OPTION = /^clang-analyzer-[\w.]+:\w+=(?:true|false|\d+)$/;

/** `files` are the `.clang-tidy` files above a source, nearest first. Throws a `UserError` for a bad one. */
export function readTidyConfig(files: string[], fromClangd?: TidySettings): TidyConfig {
  const chain: Written[] = [];
  for (const file of files) {
    const written = read(file);
    // clang-tidy passes over an empty file.
    if (!written) continue;
    chain.unshift(written);
    if (!/^(?:true|yes|on|y)$/i.test(textsOf(written.InheritParentConfig).join())) break;
  }
  if (fromClangd)
    chain.push({ Checks: fromClangd.checks, CheckOptions: Object.fromEntries(fromClangd.options) });
  const joined = (key: string): string[] => chain.flatMap((written) => textsOf(written[key]));
  const checkOptions = [...new Map(chain.flatMap(({ CheckOptions }) => pairsOf(CheckOptions)))]
    .filter(([key, value]) => !key.startsWith("clang-analyzer-") || CHECKER_OPTION.test(`${key}=${value}`))
    .map(([key, value]) => ({ key, value }));
  const options: Written = {
    Checks: joined("Checks").join(),
    WarningsAsErrors: joined("WarningsAsErrors").join(),
    CheckOptions: checkOptions,
  };
  for (const written of chain)
    for (const key of EXTENSION_KEYS) if (key in written) options[key] = textsOf(written[key]);
  return { options, argumentsBefore: joined("ExtraArgsBefore"), argumentsAfter: joined("ExtraArgs") };
}

function read(file: string): Written | undefined {
  let written: unknown;
  try {
    // With this schema every value stays the text that it is, as it does for clang-tidy.
    written = parse(splitLines(readSmallFile(file) ?? "").join("\n"), {
      schema: "failsafe",
      uniqueKeys: false,
      logLevel: "error",
    });
  } catch (error) {
    throw new UserError(`${file} cannot be read: ${messageOf(error).replace(/:?\n[^]*/, "")}`);
  }
  if (written && !isMap(written)) throw new UserError(`${file} does not hold keys with their values`);
  return isMap(written) ? written : undefined;
}

function isMap(value: unknown): value is Written {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function textsOf(value: unknown): string[] {
  return [value].flat().filter((item) => typeof item === "string");
}

/** Options are written as a map, or as a list of `key` and `value`. */
function pairsOf(options: unknown): [string, string][] {
  const pairs = isMap(options)
    ? Object.entries(options)
    : [options].flat().flatMap((item) => (isMap(item) ? [[item.key, item.value]] : []));
  return pairs.flatMap(([key, value]) =>
    typeof key === "string" ? [[key, textsOf(value).join()] as [string, string]] : [],
  );
}

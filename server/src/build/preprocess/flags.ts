import type { Command } from "../../base/command.js";
import { cudaPrelude } from "../flags/cuda.js";
import { isModuleFlag } from "../flags/modules.js";
import { groupArguments } from "../flags/options.js";

/** What libclang knows before it reads a command's `-D` and `-I` flags. */
export interface BuiltIns {
  /** As `#define` lines. */
  macros: string;
  /** Searched after the `-I` folders. */
  folders: string[];
  isMicrosoft: boolean;
}

/** A command's arguments, sorted by who interprets them. */
export interface PreprocessorFlags {
  /** As `#define` and `#undef` lines. */
  macros: string[];
  quoteFolders: string[];
  angleFolders: string[];
  forced: string[];
  /** The others, which decide the `BuiltIns`. */
  rest: string[];
  /** Headers or declarations come from somewhere that `#include` lines do not show. */
  isOpaque: boolean;
}

const OPAQUE = /^-(?:ivfsoverlay|include-pch|iwithprefixbefore|trigraphs)/;
const OWN = /^-(?:[DUI]|iquote|include$|imacros$)/;

export function preprocessorFlags({ arguments: args, language }: Command): PreprocessorFlags {
  const flags: PreprocessorFlags = {
    macros: [],
    quoteFolders: [],
    angleFolders: [],
    forced: language === "cuda" ? [cudaPrelude()] : [],
    rest: [],
    isOpaque: false,
  };
  for (const group of groupArguments(args)) {
    const [flag, separate] = (group.length === 4 ? [group[1], group[3]] : group) as [string, string?];
    const name = OWN.exec(flag)?.[0];
    const value = separate ?? flag.slice(name?.length);
    if (name === "-D")
      flags.macros.push(`#define ${value.includes("=") ? value.replace("=", " ") : `${value} 1`}`);
    else if (name === "-U") flags.macros.push(`#undef ${value}`);
    else if (name === "-imacros") flags.forced.unshift(value);
    else if (name === "-include") flags.forced.push(value);
    else if (name) (name === "-I" ? flags.angleFolders : flags.quoteFolders).push(value);
    else if (!/^-W(?!(?:no-)?deprecated$)/.test(flag) && !isModuleFlag(flag)) flags.rest.push(...group);
    const isFolder = name === "-I" || name === "-iquote";
    flags.isOpaque ||= OPAQUE.test(flag) || (isFolder && /^(?:=|\$SYSROOT)|\.hmap$/.test(value));
  }
  return flags;
}

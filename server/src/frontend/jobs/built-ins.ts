import { writeSync } from "node:fs";
import type { Command } from "../../base/command.js";
import { UserError } from "../../base/problem.js";
import { predefinitionsOf } from "../ast/macros.js";
import type { Parser } from "../parser/parser.js";
import { SEARCH_LIST_END } from "./protocol.js";

/** Parses an empty file. libclang has no call for its search folders, and prints them only to standard error. */
export function builtIns(parser: Parser, command: Command): string | undefined {
  try {
    const { unit } = parser.parse(command, { unsaved: new Map([[command.file, ""]]), ownFlags: ["-v"] });
    const lines = predefinitionsOf(unit.current);
    unit.dispose();
    return lines;
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  } finally {
    writeSync(2, SEARCH_LIST_END);
  }
}

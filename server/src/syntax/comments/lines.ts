import type { Block } from "./doc.js";
import { dedent, trimBlankLines } from "./text.js";

/** A line of prose, or a whole block of code, in which nothing is a command. */
export type Line = string | Extract<Block, { kind: "code" }>;

const COMMAND_OPENING =
  /(?<![\w`{])[@\\](code|verbatim|dot|msc|startuml)(?:\{\.?([\w+]*)\})?(?=\s|$)|[@\\]f\[/;
const FENCE_OPENING = /^\s*(`{3,}(?!.*`)|~{3,})\s*\{?\.?([\w+-]*)\}?$/;

/** Takes fenced and `@code` blocks out of a comment's lines. An unclosed one runs to the end. */
export function extractCode(text: readonly string[]): Line[] {
  const pending = text.toReversed();
  const lines: Line[] = [];
  for (let line = pending.pop(); line !== undefined; line = pending.pop()) {
    const fence = FENCE_OPENING.exec(line);
    const command = COMMAND_OPENING.exec(line);
    if (fence) {
      const closing = new RegExp(`^\\s*${fence[1]}+$`);
      // Tildes with no partner underline a title.
      if (fence[1]!.startsWith("~") && !pending.some((later) => closing.test(later))) lines.push("");
      else lines.push(takeCode(pending, closing, fence[2]));
    } else if (command) {
      const before = line.slice(0, command.index).trimEnd();
      if (before) lines.push(before);
      pending.push(line.slice(command.index + command[0].length).trimStart());
      const closing = command[1] ? `end${command[1].replace("start", "")}\\b` : "f\\]";
      lines.push(
        takeCode(pending, new RegExp(`[@\\\\]${closing}`), command[1] === "code" ? command[2] : "text"),
      );
    } else {
      lines.push(line);
    }
  }
  return lines.filter((line) => typeof line === "string" || line.text);
}

function takeCode(pending: string[], closing: RegExp, language: string | undefined): Line {
  const body: string[] = [];
  for (let line = pending.pop(); line !== undefined; line = pending.pop()) {
    const end = closing.exec(line);
    body.push(line.slice(0, end?.index).trimEnd());
    if (!end) continue;
    const after = line.slice(end.index + end[0].length).trim();
    if (after) pending.push(after);
    break;
  }
  return { kind: "code", text: trimBlankLines(dedent(body)).join("\n"), ...(language && { language }) };
}

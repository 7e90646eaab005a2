import { takesValue } from "./options.js";
import { splitPosix } from "./split.js";

/** Parses a `compile_flags.txt`. The format is one argument a line, but shell-style lines are accepted too. */
export function parseFlagsFile(text: string): string[] {
  return text.split(/\r\n?|\n/).flatMap((written) => {
    const line = written.trim();
    if (line === "" || line.startsWith("#")) return [];
    if (/^-.*\s-[A-Za-z-]/.test(line) && !/^-D\w+="[^"]*"$/.test(line)) return splitPosix(line);
    const [, flag, value] = /^(\S+)\s+(.*)$/.exec(line) ?? [];
    if (flag && value && takesValue(flag)) return [flag, unquote(value)];
    return [line.startsWith("-I") ? `-I${unquote(line.slice(2))}` : unquote(line)];
  });
}

function unquote(text: string): string {
  return text.replace(/^(["'])(.*)\1$/, "$2");
}

import { dirname, join } from "node:path";
import { isFile } from "../../base/files/files.js";
import { isHeader } from "../../build/flags/language.js";
import { searchFolders } from "../../build/flags/search-folders.js";
import { readSource } from "../../base/files/disk.js";
import { memoize, sortedBy } from "../../base/collections.js";
import type { Command } from "../../base/command.js";
import { isInside, realPath } from "../../base/files/paths.js";

/** The share of a group's units that must include a header. One of the project's is likelier to be in the way. */
const SHARE = { system: 0.1, project: 0.4 };
const MAX_SAMPLE = 200;
const DIRECTIVE =
  /^[ \t]*#[ \t]*(if|endif|define|include|pragma[ \t]+once)(?:n?def)?\b[ \t]*(?:(["<])([^">\n]+))?/gm;

interface Scanned {
  isGuarded: boolean;
  /** Those that no `#if` is around: a project's by path, others as `<name>`. */
  includes: string[];
}

/** The headers worth precompiling for some sources, as they stand after `#include`, in the order that most include them. */
export function chooseHeaders(
  root: string,
  command: Command,
  sources: string[],
  systemOnly: boolean,
): string[] {
  const folders = searchFolders(command);
  const scan = memoize((path: string) => scanFile(root, folders, path));
  const sample = sources.filter((_, at) => at % Math.ceil(sources.length / MAX_SAMPLE) === 0);
  const seen = new Map<string, { count: number; position: number }>();
  for (const source of sample) {
    const reached = new Set<string>();
    const visit = (path: string): void => {
      for (const header of scan(path).includes) {
        if (reached.has(header)) continue;
        reached.add(header);
        if (!header.startsWith("<")) visit(header);
      }
    };
    visit(source);
    [...reached].forEach((header, position) => {
      const { count = 0, position: sum = 0 } = seen.get(header) ?? {};
      seen.set(header, { count: count + 1, position: sum + position / reached.size });
    });
  }
  const chosen = [...seen].filter(([header, { count }]) => {
    if (header.startsWith("<")) return count >= Math.max(2, SHARE.system * sample.length);
    return (
      !systemOnly && count >= SHARE.project * sample.length && isHeader(header) && scan(header).isGuarded
    );
  });
  const ordered = sortedBy(chosen, ([header, { count, position }]) => [position / count, header]);
  return ordered.map(([header]) => (header.startsWith("<") ? header : `"${header}"`));
}

function scanFile(root: string, folders: string[], path: string): Scanned {
  const directives = [...(readSource(path) ?? "").matchAll(DIRECTIVE)];
  const [first, second] = directives.filter(([, name]) => !name!.startsWith("pragma"));
  const hasGuard =
    first?.[1] === "if" && second?.[1] === "define" && directives.at(-1)![1] === "endif" && isHeader(path);
  const includes: string[] = [];
  let depth = hasGuard ? -1 : 0;
  for (const [, directive, quote, name] of directives) {
    depth += directive === "if" ? 1 : directive === "endif" ? -1 : 0;
    if (directive !== "include" || depth > 0 || !name) continue;
    const found = [...(quote === '"' ? [dirname(path)] : []), ...folders]
      .map((folder) => join(folder, name))
      .find(isFile);
    const header = found && realPath(found);
    if (header && isInside(root, header)) includes.push(header);
    else if (header || quote === "<") includes.push(`<${name}>`);
  }
  return { isGuarded: hasGuard || directives.some(([, name]) => name!.startsWith("pragma")), includes };
}

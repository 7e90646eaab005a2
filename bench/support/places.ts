import { existsSync, readFileSync, realpathSync } from "node:fs";
import { resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import type { Position } from "../../server/src/base/position.js";
import { decodeText } from "../../server/src/base/encoding.js";

/** `path:line:column`, counted from 1. The path is real, and relative when it is inside the project. */
export type Place = string;

export function placeOf({
  file,
  position: { line, character },
}: {
  file: string;
  position: Position;
}): Place {
  return `${file}:${line + 1}:${character + 1}`;
}

export function fileOf(place: Place): string {
  return place.replace(/:\d+:\d+$/, "");
}

/** Converts one project's locations, and quotes their lines. */
export class Places {
  private readonly paths = new Map<string, string>();
  private readonly lines = new Map<string, string[]>();

  constructor(private readonly root: string) {}

  of(locations: { uri: string; range: { start: Position } }[]): Place[] {
    return [
      ...new Set(
        locations.map(({ uri, range }) => placeOf({ file: this.pathOf(uri), position: range.start })),
      ),
    ];
  }

  /** The place, then its line of source. */
  quote(place: Place) {
    return `${place}: ${this.sourceAt(place).line?.trim() ?? "(no such line)"}`;
  }

  /** The identifier that starts at the place, if any. */
  wordAt(place: Place) {
    const { line = "", character } = this.sourceAt(place);
    return /^[\w$]*/.exec(line.slice(character))[0];
  }

  private sourceAt(place: Place) {
    const [, file, line, column] = /^(.*):(\d+):(\d+)$/.exec(place);
    if (!this.lines.has(file)) {
      const path = resolve(this.root, file);
      this.lines.set(file, existsSync(path) ? decodeText(readFileSync(path)).split(/\r\n?|\n/) : []);
    }
    return { line: this.lines.get(file)[Number(line) - 1], character: Number(column) - 1 };
  }

  private pathOf(uri: string) {
    if (!this.paths.has(uri)) {
      const written = fileURLToPath(uri);
      const path = existsSync(written) ? realpathSync(written) : written;
      this.paths.set(uri, path.startsWith(this.root + sep) ? path.slice(this.root.length + 1) : path);
    }
    return this.paths.get(uri);
  }
}

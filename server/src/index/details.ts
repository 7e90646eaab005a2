import { resolve } from "node:path";
import { deflateSync, inflateSync } from "node:zlib";
import type { Declaration, EntityId } from "../model/entity.js";
import type { FileFacts } from "../model/facts.js";
import { portablePath } from "../model/paths.js";
import { messageOf } from "../model/problem.js";
import { DamagedIndexError } from "./database.js";

type Outline = Pick<FileFacts, "includes" | "inactive">;

/**
 * Packs what is needed less often than occurrences, as deflated lines of JSON: first the includes and
 * inactive ranges, then each declaration, starting with its id so that it can be found without parsing.
 */
export function packDetails(root: string, { declarations, includes, inactive }: FileFacts): Buffer {
  const outline: Outline = {
    includes: includes.map((include) => ({ ...include, path: portablePath(root, include.path) })),
    inactive,
  };
  const lines = [
    JSON.stringify(outline),
    ...declarations.map((declaration) => `${declaration.id} ${JSON.stringify(declaration)}`),
    "",
  ];
  const text = lines.join("\n");
  return deflateSync(text, {
    level: 1,
    chunkSize: 256 + (text.length >> 2),
    memLevel: text.length < 4096 ? 3 : 8,
  });
}

export class PackedDetails {
  readonly bytes: Buffer;

  constructor(
    private readonly root: string,
    packed: Buffer,
  ) {
    try {
      this.bytes = inflateSync(packed, { chunkSize: Math.max(1024, 8 * packed.length) });
    } catch (error) {
      throw new DamagedIndexError(messageOf(error));
    }
  }

  get outline(): Outline {
    const { includes, inactive } = this.jsonAt(0) as Outline;
    return {
      includes: includes.map((include) => ({ ...include, path: resolve(this.root, include.path) })),
      inactive,
    };
  }

  get declarations(): Declaration[] {
    return this.linesStarting("\n");
  }

  of(entity: EntityId): Declaration[] {
    return this.linesStarting(`\n${entity} `);
  }

  private linesStarting(start: string): Declaration[] {
    const { bytes } = this;
    const found: Declaration[] = [];
    for (let at = bytes.indexOf(start); at >= 0 && at < bytes.length - 1; at = bytes.indexOf(start, at + 1)) {
      found.push(this.jsonAt(bytes.indexOf("{", at)) as Declaration);
    }
    return found;
  }

  private jsonAt(start: number): unknown {
    return JSON.parse(this.bytes.toString("utf8", start, this.bytes.indexOf("\n", start)));
  }
}

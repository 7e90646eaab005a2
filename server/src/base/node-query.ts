import type { EntityKind } from "./entity.js";
import type { PointRange } from "./node-summary.js";

/** What the nodes of a search must have. */
export interface NodeQuery {
  /** As libclang spells them. */
  kinds?: string[];
  /** What the node declares, names or calls. It may be qualified, and have `*` and `?`. */
  name?: string;
  /** As written, or with its aliases resolved. */
  type?: string;
  /** The name of a function, class or namespace around the node, in the same form as `name`. */
  within?: string;
  paths?: string[];
}

export interface FoundNode extends PointRange {
  kind: string;
  name: string;
  type: string | null;
  /** A constant number, or a string literal with its quotes. */
  value: bigint | number | string | null;
  /** Its code on one line, shortened. */
  text: string;
  /** The innermost function, type, namespace, field or global variable around it. */
  declaration: { name: string; kind: EntityKind } | null;
  /** Equal for the same node in different units. */
  key: string;
}

/** The qualifiers of a name, and its last part. */
export function splitName(written: string): { scope: string | undefined; name: string } {
  const [, scope, name = written] = /^(?:(.*?)::)?(operator\b.*|(?:(?!::).)*)$/s.exec(written.trim()) ?? [];
  return { scope, name };
}

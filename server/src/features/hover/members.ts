import { sortedBy, uniqueBy } from "../../base/collections.js";
import { isFunction, isRecord, type Declaration } from "../../base/entity.js";
import { Role } from "../../base/facts.js";
import { comparePositions, encloses } from "../../base/position.js";
import type { Found, Snapshot } from "../../index/snapshot.js";
import { RESERVED_NAME } from "../../syntax/keywords.js";
import type { SourceText } from "../../syntax/source-text.js";
import { shortened } from "../signatures.js";
import { amountOf } from "./facts.js";
import { paddingOf } from "./padding.js";

export type Member = Declaration & { path: string };

export interface Body {
  /** What stands between the braces, indented. */
  lines: string[];
  /** In bits. */
  padding: number;
}

const MAX_SHOWN = 20;
/** The members of a longer definition are only sampled. */
const MAX_LINES = 5000;

/** The members that the index has of a record or enum. Undefined if it may have only some of them. */
export function storedMembers(snapshot: Snapshot, record: Found<Declaration>): Member[] | undefined {
  const { id, row, extent, path } = record;
  // What an open file's AST tells of a header is only what that file uses.
  if (row.variant.path !== path || extent.end.line - extent.start.line > MAX_LINES) return undefined;
  const [occurrences, details] = [row.store.occurrences(row.id), row.store.details(row.id)];
  const members: Member[] = [];
  for (let { line } = extent.start; line <= extent.end.line; line++) {
    const declared = occurrences
      .onLine(line)
      .filter(
        ({ roles, kind, range }) => roles & Role.Declaration && isListed(kind) && encloses(extent, range),
      );
    for (const { entity, range } of declared) {
      const member = details.of(entity)[0] ?? snapshot.lookups.unrecorded(() => snapshot.describe(entity));
      if (member?.parent === id) members.push({ ...member, range, path });
    }
  }
  const hasIncludes = details.outline.includes.some(({ range }) => encloses(extent, range));
  if (members.length === 0 || hasIncludes) return undefined;
  return uniqueBy(members, (member) => member.id).sort(
    (a, b) => comparePositions(a.range.start, b.range.start) || rankOf(a) - rankOf(b),
  );
}

/** Whether anything stands between the braces of a definition. */
export function hasMembers(snapshot: Snapshot, { path, extent }: Found<Declaration>): boolean {
  const source = snapshot.sourceOf(path);
  const last = source.tokens.previous(source.tokenAt(extent.end));
  return source.word(last) !== "}" || source.wordBefore(last) !== "{";
}

/** Data comes before methods where not all fit. A library's class shows only the data that is not reserved to it. */
export function bodyOf(snapshot: Snapshot, record: Member, members: Member[], isLibrary: boolean): Body {
  const hasMethods = members.some(({ kind }) => isFunction(kind));
  const worthy = members.filter(({ kind, name, signature }) =>
    isFunction(kind)
      ? kind === "method" && !isLibrary && !/= (?:default|delete)$/.test(signature)
      : !(isLibrary && hasMethods && RESERVED_NAME.test(name)),
  );
  const chosen = new Set(sortedBy(worthy, ({ kind }) => [isFunction(kind)]).slice(0, MAX_SHOWN));
  const holes = isRecord(record.kind) ? paddingOf(snapshot, record, members) : new Map<Declaration, number>();
  const layout = new Layout(snapshot.sourceOf(record.path), record);
  for (const member of members.filter((one) => chosen.has(one))) {
    const hole = holes.get(member);
    const note = hole ? ` // ${amountOf(hole)} of padding` : "";
    layout.add(member, codeOf(member) + note);
  }
  const lines = layout.finish();
  if (worthy.length > chosen.size) lines.push(`  // … and ${worthy.length - chosen.size} more`);
  return { lines, padding: [...holes.values()].reduce((sum, bits) => sum + bits, 0) };
}

function isListed(kind: Declaration["kind"] | undefined): boolean {
  return kind === "field" || kind === "enumerator" || kind === "variable" || isFunction(kind);
}

/** The order of members that one macro call declares. */
function rankOf({ offset, value }: Declaration): number {
  return offset ?? (Number(value) || 0);
}

function codeOf({ kind, name, signature, value }: Declaration): string {
  if (kind !== "enumerator") return `${shortened(signature.replace(/\s+/g, " "))};`;
  if (value === undefined) return `${shortened(signature)},`;
  const isPlain = signature === name || signature.endsWith(` = ${value}`);
  return isPlain ? `${name} = ${value},` : `${shortened(signature)}, // ${value}`;
}

/** Puts members among the access labels and anonymous unions that the record's text has around them. */
class Layout {
  private readonly lines: string[] = [];
  /** The opening braces of the anonymous members that the last one is in, outermost first. */
  private open: number[] = [];
  private readonly first: number;
  private scanned: number;

  constructor(
    private readonly source: SourceText,
    private readonly record: Member,
  ) {
    this.first = this.scanned = source.tokenAt(record.extent.start);
  }

  add({ path, range }: Member, code: string): void {
    const { source, record } = this;
    if (path === record.path && encloses(record.extent, range)) {
      const token = source.tokenAt(range.start);
      const [body, ...inner] = source.brackets
        .ancestors(token)
        .filter((opening) => opening >= this.first && source.word(opening) === "{")
        .reverse();
      this.closeAllBut(inner);
      const label = this.lastLabelBefore(token, body);
      if (label) this.lines.push(`${label}:`);
      for (const opening of inner.slice(this.open.length)) {
        this.write(`${source.wordBefore(opening) === "union" ? "union" : "struct"} {`);
        this.open.push(opening);
      }
    }
    this.write(code);
  }

  finish(): string[] {
    this.closeAllBut([]);
    return this.lines;
  }

  private lastLabelBefore(token: number, body: number | undefined): string | undefined {
    const { source } = this;
    let label: string | undefined;
    for (; this.scanned < token; this.scanned++) {
      const word = source.word(this.scanned);
      if (/^(?:public|protected|private)$/.test(word) && source.brackets.enclosing(this.scanned) === body)
        label = word;
    }
    return label;
  }

  private closeAllBut(kept: number[]): void {
    while (this.open.length > 0 && !kept.includes(this.open.at(-1)!)) {
      this.open.pop();
      this.write("};");
    }
  }

  private write(code: string): void {
    this.lines.push("  ".repeat(this.open.length + 1) + code);
  }
}

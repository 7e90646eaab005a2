import { groupBy, sortedBy } from "../base/collections.js";
import type { Declaration, EntityId, MacroDefinition } from "../base/entity.js";
import { nameId, Role, type Include } from "../base/facts.js";
import { splitLines, type Location, type Range } from "../base/position.js";
import { isSource } from "../build/flags/language.js";
import type { Found, Snapshot } from "../index/snapshot.js";
import { isStackedMacro } from "../syntax/macro-directives.js";
import { expandMacroCall } from "../syntax/macro-expansion.js";
import type { SourceText } from "../syntax/source-text.js";

const MAX_CALL_LINES = 200;

/** The definitions of a macro, the one that is likeliest to hold at `from` first. */
export function macroDefinitions(
  snapshot: Snapshot,
  ids: EntityId[],
  from: Location | undefined,
): Found<Declaration>[] {
  const isInactive = ({ id, row, range }: Found<Declaration>): boolean =>
    row.store
      .occurrences(row.id)
      .startingAt(range.start)
      .some(({ entity, roles }) => entity === id && roles & Role.Inactive);
  const all = ids.flatMap((id) => [...snapshot.declarationsOf(id)]);
  const active = all.length > 1 ? all.filter((found) => !isInactive(found)) : all;
  const holding = from ? inForce(snapshot, active, from) : active;
  return sortedBy(all, (found) => {
    const isHere = found.path === from?.path && !found.predefined;
    const isLater = isHere && found.range.start.line > from.range.start.line;
    return [
      isInactive(found),
      !snapshot.viewpoint.owns(found.row),
      !holding.includes(found),
      isLater,
      !isHere,
      -found.range.start.line,
    ];
  });
}

/** What `name` is defined as in the asker's unit. */
export function macroNamed(snapshot: Snapshot, name: string, from: Location): MacroDefinition | undefined {
  const named = snapshot.lookups.unrecorded(() => snapshot.entitiesNamed(nameId(name)));
  const ids = named.flatMap(({ id, kind }) => (kind === "macro" ? id : []));
  const [best] = macroDefinitions(snapshot, ids, from);
  if (!best || !snapshot.viewpoint.sees(best.path)) return undefined;
  if (best.predefined) return best.macro;
  const isLater = best.path === from.path && best.range.start.line > from.range.start.line;
  const isActive = snapshot
    .occurrencesAt(best.path, best.range.start)
    .some(({ roles, row }) => !(roles & Role.Inactive) && row.id === best.row.id);
  return isActive && !isLater ? best.macro : undefined;
}

/** What the macro call at a place expands to. `own` is its definition, if that is known better than by its name. */
export function expansionAt(snapshot: Snapshot, at: Location, own?: Declaration): string | undefined {
  const { line, character } = at.range.start;
  const lines = splitLines(snapshot.textOf(at.path) ?? "").slice(line, line + MAX_CALL_LINES);
  return expandMacroCall(lines.join("\n").slice(character), (name) =>
    name === own?.name ? own.macro : macroNamed(snapshot, name, at),
  );
}

/** A file that defines a macro again with no `#undef` gives one entity several active definitions. These hold at `use`. */
export function inForce<Definition extends Found<{ range: Range }>>(
  snapshot: Snapshot,
  definitions: Definition[],
  use: Location,
): Definition[] {
  return [...groupBy(definitions, ({ row }) => row).values()].flatMap((rivals) => {
    if (rivals.length < 2) return rivals;
    const { path } = rivals[0]!;
    const source = snapshot.sourceOf(path);
    const reached = path === use.path ? use : includeLeadingTo(snapshot, path, use.path);
    const end = reached ? source.tokenAt(reached.range.start) : source.tokens.count;
    const tokenOf = ({ range }: Definition): number => source.tokenAt(range.start);
    const before = rivals.filter((one) => tokenOf(one) <= end && !isPopped(source, tokenOf(one), end));
    const last = Math.max(...before.map(tokenOf));
    // A file that is included twice may take both branches of an `#if`.
    const holding = before.filter(
      (one) => tokenOf(one) === last || areAlternatives(source, tokenOf(one), last),
    );
    return holding.length > 0 ? holding : rivals;
  });
}

function includeLeadingTo(snapshot: Snapshot, from: string, to: string): Include | undefined {
  const seen = new Set([from]);
  const leadsThere = ({ path }: Include): boolean =>
    path === to || (!seen.has(path) && seen.add(path) && snapshot.includesIn(path).some(leadsThere));
  return isSource(to) ? undefined : snapshot.includesIn(from).find(leadsThere);
}

/** Whether a `#pragma pop_macro` before the token `end` has undone the definition at `name`. */
function isPopped(source: SourceText, name: number, end: number): boolean {
  let depth = 0;
  for (const token of source.tokensSpelling(source.word(name))) {
    if (token < name || token > end || !isStackedMacro(source, token)) continue;
    depth += source.word(token - 2) === "push_macro" ? 1 : -1;
    if (depth < 0) return true;
  }
  return false;
}

function areAlternatives(source: SourceText, earlier: number, later: number): boolean {
  return source.brackets.conditionals.some(
    (directives) =>
      directives[0]!.first < earlier &&
      later < directives.at(-1)!.first &&
      directives.some(({ first }) => earlier < first && first < later),
  );
}

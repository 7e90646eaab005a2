import type { Action } from "../../base/action.js";
import { uniqueBy } from "../../base/collections.js";
import { UNUSED_INCLUDE, type Diagnostic } from "../../base/diagnostic.js";
import { comparePositions, type Range } from "../../base/position.js";
import { includeCleanup, includeFixes, memberFixes, type Workspace } from "../../engine/api.js";
import type { OpenFile } from "./open-file.js";

export interface QuickFix extends Action {
  diagnostic: Diagnostic;
  isPreferred: boolean;
}

/** A selection may hold hundreds of errors, and each search for a fix takes some milliseconds. */
const MAX_SEARCHES = 10;

/** For the diagnostics that touch one of `ranges`. They are those of the current parse, since the request's may be stale. */
export async function quickFixes(
  workspace: Workspace,
  { path, text }: OpenFile,
  ranges: Range[],
): Promise<QuickFix[]> {
  const all = (await workspace.diagnostics(path)) ?? [];
  const fixes: QuickFix[] = [];
  for (const [at, diagnostic] of all
    .filter(({ range }) => ranges.some((one) => overlap(one, range)))
    .entries()) {
    const searches = at < MAX_SEARCHES ? [includeFixes, memberFixes] : [];
    const found = (
      await Promise.all(searches.map((search) => search(workspace, path, text, diagnostic)))
    ).flat();
    // A header that has the very name beats the compiler's guess at a similar one.
    fixes.push(...found.map((action) => ({ ...action, diagnostic, isPreferred: found.length === 1 })));
    for (const { title, edits, isCertain } of diagnostic.fixes ?? []) {
      const isPreferred = isCertain && found.length === 0;
      fixes.push({
        title,
        kind: "quickfix",
        edits: edits.map((edit) => ({ ...edit, path })),
        diagnostic,
        isPreferred,
      });
    }
  }
  const hint = fixes.find(({ diagnostic }) => diagnostic.option === UNUSED_INCLUDE);
  for (const cleanup of hint ? await includeCleanup(workspace, path, false) : [])
    fixes.push({ ...cleanup, kind: "quickfix", diagnostic: hint!.diagnostic, isPreferred: false });
  // Each instantiation of a template repeats its errors.
  return uniqueBy(fixes, ({ edits }) => JSON.stringify(edits));
}

function overlap(a: Range, b: Range): boolean {
  return comparePositions(a.start, b.end) <= 0 && comparePositions(b.start, a.end) <= 0;
}

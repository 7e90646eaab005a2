import type { Action } from "../base/action.js";
import { uniqueBy } from "../base/collections.js";
import { UNUSED_INCLUDE, type Diagnostic } from "../base/diagnostic.js";
import type { Range } from "../base/position.js";
import { isAssembly, isCxx } from "../build/flags/language.js";
import { addIncludeFixes, mayLackInclude } from "../features/actions/add-include.js";
import { misspeltMember } from "../features/actions/misspelt-member.js";
import { placeDefinition } from "../features/actions/place-definition.js";
import { standardNames } from "../syntax/standard-library.js";
import { includerOf } from "./includable-names.js";
import type { WaitOptions } from "./query.js";
import type { Workspace } from "./workspace.js";

/** How long the search for a function's definition may keep the other actions waiting. */
const WAIT_MS = { explicit: 10_000, automatic: 1000 };
const MAX_SPELLINGS = 3;

/** Those at a selection in an open file. `isExplicit` says that the user has asked, and has not just moved the cursor. */
export async function refactoringsAt(
  workspace: Workspace,
  { path, range, isExplicit }: { path: string; range: Range; isExplicit: boolean },
  { signal }: WaitOptions,
): Promise<Action[]> {
  let isCpp = false;
  const found = await workspace.queryAst(path, (live) => {
    const ast = live.find(path)?.ast;
    return ast?.ask(false, (worker) => {
      signal?.throwIfAborted();
      const { diagnostics, recipe } = ast.last!;
      if (isAssembly(recipe.command.language)) return Promise.resolve([]);
      isCpp = isCxx(recipe.command.language);
      // Under -Werror, a warning leaves the AST whole.
      const errors = diagnostics.flatMap((one) => (one.severity === "error" && !one.option ? one.range : []));
      return worker.run("refactorings", { path, range, isExplicit, errors });
    });
  });
  const actions = (found ?? []).map(async (refactoring) => {
    const { definition } = refactoring;
    if (!definition) return refactoring;
    const { value, incomplete } = await workspace.query(
      definition.isPrivate
        ? { scope: { path }, needs: "file" }
        : { scope: { path, position: definition.name }, needs: "definitions" },
      (snapshot) => placeDefinition(snapshot, path, refactoring, isCpp),
      { signal, maxWaitMs: isExplicit ? WAIT_MS.explicit : WAIT_MS.automatic },
    );
    // A unit that is not indexed yet may define it.
    return incomplete && definition.body === undefined ? undefined : value;
  });
  return (await Promise.all(actions)).flatMap((action) => action ?? []);
}

/** Removes all unused includes of an open source. With `mayWait`, it has them looked for first. */
export async function includeCleanup(
  workspace: Workspace,
  path: string,
  mayWait: boolean,
): Promise<Action[]> {
  let diagnostics = await workspace.diagnostics(path);
  if (mayWait) {
    await workspace.queryAst(path, (live) => live.find(path)?.unusedIncludes?.check());
    diagnostics = await workspace.diagnostics(path);
  }
  const fixes =
    diagnostics?.flatMap(({ option, fixes = [] }) => (option === UNUSED_INCLUDE ? fixes : [])) ?? [];
  const edits = fixes.flatMap((fix) => fix.edits.map((edit) => ({ ...edit, path })));
  return edits.length > 0
    ? [{ title: "Remove all unused includes", kind: "source.removeUnusedImports", edits }]
    : [];
}

/** "Add #include" for a diagnostic of the file's present text, from what the index has now. */
export async function includeFixes(
  workspace: Workspace,
  path: string,
  text: string,
  diagnostic: Diagnostic,
): Promise<Action[]> {
  const includer = mayLackInclude(diagnostic) ? await includerOf(workspace, path, text) : undefined;
  if (!includer) return [];
  const { value } = await workspace.query({ scope: { path }, needs: "nothing" }, (snapshot) =>
    addIncludeFixes(snapshot, diagnostic, includer, standardNames(includer.command)),
  );
  return value;
}

/** "Change to …" for a member that the compiler does not know. Completion lists those that can be used there. */
export async function memberFixes(
  workspace: Workspace,
  path: string,
  text: string,
  diagnostic: Diagnostic,
): Promise<Action[]> {
  const member = misspeltMember(text, diagnostic);
  if (!member) return [];
  const { name, range, cut, site } = member;
  const found = await workspace.complete(path, "complete", { cut, site, typed: name, isMisspelt: true });
  const isCalled = /^\s*\(/.test(cut.after.slice(name.length));
  const fitting = (found?.items ?? []).filter(
    ({ operator, kind }) => !operator && (isCalled || !/method|function/.test(kind)),
  );
  return uniqueBy(fitting, (item) => item.name)
    .slice(0, MAX_SPELLINGS)
    .map((item) => ({
      title: `Change '${name}' to '${item.name}'`,
      kind: "quickfix",
      edits: [{ path, range, text: item.name }],
    }));
}

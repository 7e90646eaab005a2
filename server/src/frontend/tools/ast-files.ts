import { uniqueBy } from "../../base/collections.js";
import { withErrorContext } from "../../base/error-context.js";
import { formatSummary } from "../../base/node-summary.js";
import { messageOf, UserError } from "../../base/problem.js";
import { checkAstFile } from "../clang/ast-file.js";
import { bestComment } from "../tree/comments.js";
import { entityRefOf, Occurrences, type EntityRef } from "../tree/occurrences.js";
import { loadUnit } from "../tree/open.js";
import { placeAt } from "../tree/points.js";
import { nodeAt, subjectsOf } from "../tree/resolve-location.js";
import { summarize } from "../tree/summary.js";
import type { Tree } from "../tree/tree.js";
import { PROBABLY_DAMAGED, type PointAnswer, type Tools } from "./protocol.js";
import { risking } from "./risk.js";

export const pointAt: Tools["pointAt"] = ({ files, point, listings }) => {
  const answer: PointAnswer = { location: null, comment: null, hasSubject: false, found: [] };
  let subjects: EntityRef[] = [];
  files.forEach((file, at) =>
    withTree(file, (tree) => {
      const node = at === 0 ? nodeAt(tree, placeAt(tree, point)) : undefined;
      if (node) {
        answer.location = summarize(tree, node);
        subjects = subjectsOf(tree, node.cursor).map((entity) => entityRefOf(tree, entity));
        answer.hasSubject = subjects.length > 0;
      }
      const occurrences = new Occurrences(tree);
      for (const listing of listings)
        for (const found of subjects.flatMap((subject) => occurrences[listing](subject)))
          answer.found.push(summarize(tree, found));
      if (listings.length > 0 || answer.comment !== null || !subjects[0]) return;
      const own = node?.cursor.isDeclaration ? [node] : [];
      const declarations = [...own, ...occurrences.declarations(subjects[0])].map(({ cursor }) => cursor);
      const comment = bestComment(tree, declarations);
      if (comment?.kind === "doc") answer.comment = comment.text;
    }),
  );
  // One header can be read as C and as C++, which have different names for a struct.
  const found = uniqueBy(answer.found, (summary) => formatSummary(summary).replace("CXXRecord", "Record"));
  return { ...answer, found };
};

export const rehearse: Tools["rehearse"] = ({ file }) => {
  withTree(file, (tree) => {
    for (const root of tree.roots) {
      for (const { cursor } of tree.walk(root)) {
        tree.entitiesOf(cursor);
        tree.extentOf(cursor);
        void [cursor.spelling, cursor.type?.spelling];
      }
    }
  });
  return null;
};

/** Units are held one at a time, however many files there are. */
function withTree(file: string, action: (tree: Tree) => void): void {
  const failure = `${file} cannot be loaded`;
  const checked = risking(failure, () => checkAstFile(file));
  try {
    const { unit, tree } = withErrorContext(failure, () => loadUnit(checked));
    action(tree);
    unit.dispose();
  } catch (error) {
    if (error instanceof UserError || checked.isSealed) throw error;
    throw new UserError(`${failure}, because ${PROBABLY_DAMAGED} (${messageOf(error)}).`);
  }
}

import type { Command } from "../../base/command.js";
import { withErrorContext } from "../../base/error-context.js";
import { messageOf, UserError } from "../../base/problem.js";
import { summarizeErrors } from "../ast/diagnostics.js";
import { checkAstFile } from "../clang/ast-file.js";
import { bestComment, commentsIn, describeDeclaration } from "../tree/comments.js";
import { entityRefOf, Occurrences } from "../tree/occurrences.js";
import { loadUnit, parseUnit, saveUnit, type OpenUnit } from "../tree/open.js";
import { placeAt, pointOf, rangeOf } from "../tree/points.js";
import { nodeAt, subjectsOf } from "../tree/resolve-location.js";
import { summarize } from "../tree/summary.js";
import type { Tree } from "../tree/tree.js";
import { PROBABLY_DAMAGED, type Jobs, type ListedComment, type PointAnswer } from "./protocol.js";

// Jobs that walk one whole syntax tree, for the command line and the library.

export const saveAst: Jobs["saveAst"] = ({ name, command, output }) => {
  const open = parse(name, command);
  withErrorContext(`${output.name} cannot be written`, () => saveUnit(open, output.path));
  const { count, first } = summarizeErrors(open.tree.parse, open.tree.files);
  return { errors: count, firstError: first, dropped: open.dropped };
};

export const comments: Jobs["comments"] = ({ name, path, command }) => {
  let { unit, tree } = parse(name, command);
  // The index may be older than the unit that it says includes this file.
  if (!tree.files.find(path)) {
    unit.dispose();
    ({ unit, tree } = parse(name, { ...command, file: path }));
  }
  const listed = commentsIn(tree, tree.files.find(path) ?? tree.files.main).map(
    ({ extent, kind, text, declaration }): ListedComment => {
      const about = declaration && describeDeclaration(tree, declaration);
      const described = about && {
        name: about.qualifiedName,
        kind: about.kind,
        ...pointOf(tree.placeOf(declaration)!),
      };
      return { ...rangeOf(extent), kind, text, declaration: described ?? null };
    },
  );
  unit.dispose();
  return listed;
};

export const pointAt: Jobs["pointAt"] = ({ file, point, subjects, listings, wantsComment }) => {
  const answer: PointAnswer = { location: null, comment: null, subjects, found: [] };
  withTree(file, (tree) => {
    const node = point && nodeAt(tree, placeAt(tree, point));
    if (node) {
      answer.location = summarize(tree, node);
      answer.subjects = subjectsOf(tree, node.cursor).map((entity) => entityRefOf(tree, entity));
    }
    const occurrences = new Occurrences(tree);
    answer.found = listings
      .flatMap((listing) => answer.subjects.flatMap((subject) => occurrences[listing](subject)))
      .map((found) => summarize(tree, found));
    if (!wantsComment || !answer.subjects[0]) return;
    const own = node?.cursor.isDeclaration ? [node] : [];
    const declarations = [...own, ...occurrences.declarations(answer.subjects[0])].map(
      ({ cursor }) => cursor,
    );
    const comment = bestComment(tree, declarations);
    if (comment?.kind === "doc") answer.comment = comment.text;
  });
  return answer;
};

export const probeAst: Jobs["probeAst"] = (file) =>
  withTree(file, (tree) => {
    for (const root of tree.roots) {
      for (const { cursor } of tree.walk(root)) {
        tree.entitiesOf(cursor);
        tree.extentOf(cursor);
        void [cursor.spelling, cursor.type?.spelling];
      }
    }
  });

function parse(name: string, command: Command): OpenUnit {
  return withErrorContext(`${name} cannot be parsed`, () => parseUnit(command));
}

function withTree(file: string, action: (tree: Tree) => void): void {
  const failure = `${file} cannot be loaded`;
  const checked = withErrorContext(failure, () => checkAstFile(file));
  try {
    const { unit, tree } = withErrorContext(failure, () => loadUnit(checked));
    action(tree);
    unit.dispose();
  } catch (error) {
    if (error instanceof UserError || checked.isSealed) throw error;
    throw new UserError(`${failure}, because ${PROBABLY_DAMAGED} (${messageOf(error)}).`);
  }
}

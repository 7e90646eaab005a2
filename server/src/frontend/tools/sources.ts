import { summarizeErrors } from "../ast/diagnostics.js";
import { commentsIn, describeDeclaration } from "../tree/comments.js";
import { parseUnit, saveUnit, type OpenUnit } from "../tree/open.js";
import { pointOf, rangeOf } from "../tree/points.js";
import type { ListedComment, Source, Tools } from "./protocol.js";
import { risking } from "./risk.js";

export const save: Tools["save"] = ({ source, output }) => {
  const open = parse(source);
  risking(`${output.name} cannot be written`, () => saveUnit(open, output.path));
  const { count, first } = summarizeErrors(open.tree.parse, open.tree.files);
  return { errors: count, firstError: first, dropped: open.dropped };
};

export const comments: Tools["comments"] = ({ sources }) =>
  sources.flatMap((source) => {
    let { unit, tree } = parse(source);
    // The index may be older than the unit that it says includes this file.
    if (!tree.files.find(source.path)) {
      unit.dispose();
      ({ unit, tree } = parse({ ...source, command: { ...source.command, file: source.path } }));
    }
    const listed = commentsIn(tree, tree.files.find(source.path) ?? tree.files.main).map(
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
  });

function parse({ name, command }: Source): OpenUnit {
  return risking(`${name} cannot be parsed`, () => parseUnit(command));
}

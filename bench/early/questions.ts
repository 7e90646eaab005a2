import type { Answer } from "../../server/src/engine/query.js";
import type { Workspace } from "../../server/src/engine/workspace.js";
import { Refusal } from "../../server/src/features/rename/refusal.js";
import type { Subject } from "../../server/src/features/targets.js";

type Question = (workspace: Workspace, subject: Subject) => Promise<Answer<unknown>>;

export const QUESTIONS: Record<string, Question> = {
  references: (workspace, subject) =>
    workspace.references(subject, { includeDeclaration: true, withContainers: true }),
  definition: (workspace, subject) => workspace.definition(subject),
  declaration: (workspace, subject) => workspace.declaration(subject),
  hover: (workspace, subject) => workspace.hover(subject, "markdown"),
  "type definition": (workspace, subject) => workspace.typeDefinition(subject),
  callers: (workspace, subject) => workspace.callers(subject),
  callees: (workspace, subject) => workspace.callees(subject),
  implementations: (workspace, subject) => workspace.implementations(subject),
  subtypes: (workspace, subject) => workspace.subtypes(subject),
  rename,
};

/** The new name is one that projects tend to have, so that some renames clash. */
async function rename(workspace: Workspace, subject: Subject) {
  if ("name" in subject) return { value: undefined };
  try {
    const newName = subject.position.line % 8 === 0 ? "cleanup" : "renamed_by_check";
    const { edits, notes } = await workspace.rename(subject, newName);
    return { value: [...edits.map((edit) => JSON.stringify(edit)).sort(), ...notes] };
  } catch (error) {
    // Of several reasons, any will do.
    if (error instanceof Refusal) return { value: "refused" };
    throw error;
  }
}
